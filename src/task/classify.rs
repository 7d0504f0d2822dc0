//! The `classify` job: one canonical form for each S-box, so the cost is linear in their number.

use super::{Maps, Stats, WitnessDocument};
use crate::gf2::AffineMap;
use crate::input::Read;
use crate::solver::{Cancelled, CanonicalForm, Control, Relation, Witness};
use serde::Serialize;
use std::collections::HashMap;
use std::time::Instant;
use utoipa::ToSchema;

/// From this many entries in all, the work repays a thread.
const PARALLEL_ENTRIES: usize = 1 << 13;

/// S-boxes sorted into classes, in order of first member.
#[derive(Serialize, ToSchema)]
pub struct ClassifyResult {
    pub classes: Vec<Class>,
    pub relation: Relation,
    pub stats: Stats,
}

/// S-boxes that are equivalent to each other, and to no other of the job.
#[derive(Serialize, ToSchema)]
pub struct Class {
    /// `<scheme>:<hex>`. Under one scheme, equal ids mean equivalent, and different ids inequivalent.
    pub class_id: String,
    pub members: Vec<Member>,
}

/// One S-box of a class.
#[derive(Serialize, ToSchema)]
pub struct Member {
    /// Its place in the job, from 0.
    pub index: usize,
    #[schema(required)]
    pub name: Option<String>,
    /// It has the class's first member as S1. Null if the job asked for none.
    #[schema(required, value_type = Option<WitnessDocument>)]
    pub witness: Option<Maps>,
    /// How it was taken, if it came as text or a formula.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub read_as: Option<String>,
}

pub fn run(
    sboxes: &[Read],
    relation: Relation,
    witnesses: bool,
    control: &Control,
) -> Result<ClassifyResult, Cancelled> {
    let (start, _core) = (Instant::now(), control.cores.occupy());
    let large = sboxes.iter().map(|read| read.sbox.table().len()).sum::<usize>() >= PARALLEL_ENTRIES;
    control.expect_steps(sboxes.len() as u64);
    let forms = control.map(large, sboxes, |read| {
        let form = CanonicalForm::of(&read.sbox, relation, control)?;
        control.count_step();
        Ok((form.class_id(), form.chart().clone()))
    })?;
    let (mut places, mut firsts) = (HashMap::new(), Vec::new());
    let mut place_of = |(index, (id, _)): (usize, &(String, AffineMap))| {
        let place = *places.entry(id.clone()).or_insert(firsts.len());
        firsts.extend((place == firsts.len()).then_some(index));
        (index, place)
    };
    let placed: Vec<(usize, usize)> = forms.iter().enumerate().map(&mut place_of).collect();
    // Equal hashes become a "yes" only through a checked witness, wanted or not.
    let members = control.map(large, &placed, |&(index, place)| {
        let (read, first) = (&sboxes[index], firsts[place]);
        let needed = witnesses || index != first;
        let witness = needed.then(|| {
            Witness::between((&sboxes[first].sbox, &forms[first].1), (&read.sbox, &forms[index].1), relation)
        });
        let read_as = read.interpreted.then(|| read.read_as.clone());
        Ok(Member {
            index,
            name: read.name.clone(),
            witness: witness.filter(|_| witnesses).map(Maps),
            read_as,
        })
    })?;
    let mut classes: Vec<Class> = firsts
        .iter()
        .map(|&first| Class { class_id: forms[first].0.clone(), members: Vec::with_capacity(1) })
        .collect();
    members.into_iter().zip(placed).for_each(|(member, (_, place))| classes[place].members.push(member));
    Ok(ClassifyResult { classes, relation, stats: Stats::since(start, control.progress().nodes) })
}
