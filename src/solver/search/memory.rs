//! The most memory that one side of a search takes, from its sizes alone.

use super::costs::{MAX_AMBIENT_BITS, MAX_BUCKET, MAX_LISTED_BITS};
use super::level::{SHARED_BITS, stored_nodes};
use crate::solver::Relation;
use crate::solver::refine::steps::{MOST_FLATS, MOST_RADICAL_BITS};
use crate::solver::refine::{MAX_SPACE_BITS, transformed_bits};

/// A search that lasts a day climbs no more levels than this, with a root for each.
const LADDER_LEVELS: u64 = 14;
/// A node's frame and trace, and a level of a stabiliser chain without its orbit.
const NODE_BYTES: u64 = 1 << 10;
const GENERATORS_BYTES: u64 = 48 << 10;

/// Bytes for a side, and for each thread that works on it.
pub fn search_bytes(n: u32, m: u32, relation: Relation) -> (u64, u64) {
    let points = 1_u64 << n;
    let is_ccz = relation == Relation::Ccz;
    let masks = 1 << m.min(transformed_bits(n));
    // A node has a 4-byte colour for each point, each input mask and each output mask.
    let node = 8 * points + 4 * masks + NODE_BYTES;
    let depth = u64::from(n + 1 + if is_ccz { m } else { 0 });
    // A dive holds two nodes and two cells at each depth; a chain, an orbit and its generators.
    let paths = depth * (2 * node + 14 * points + GENERATORS_BYTES);
    // Each stored node has its orbits too.
    let level = stored_nodes(points.max(masks) as usize) as u64 * (node + 8 * points);
    // Outputs that cancel do not count, so any m may leave the widest space that a step takes.
    let space = |most_bits: u32| 1_u64 << (n + m).min(most_bits);
    let ambient = if n < MAX_AMBIENT_BITS { 4 * space(MAX_AMBIENT_BITS) } else { 0 };
    // What the root's steps leave for the others: a word for each flat, and two for each radical.
    let per_point = 4 * MOST_FLATS as u64 + (8 << MOST_RADICAL_BITS);
    let tools = ambient + per_point * points + if is_ccz { space(MAX_LISTED_BITS) / 8 } else { 0 };
    let wide = if m > transformed_bits(n) {
        (8 << m.min(MAX_SPACE_BITS)) + 12 * MAX_BUCKET.min(points.pow(3) / 24)
    } else {
        0
    };
    let refiner = 100 * points + 8 * masks + ambient + wide;
    let helper = if n >= SHARED_BITS { level + refiner } else { wide };
    (LADDER_LEVELS * node + paths + level + tools + 3 * refiner, helper)
}
