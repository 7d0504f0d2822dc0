use crate::jobs::workers::pool::{Pool, Refusal};
use futures_util::FutureExt;
use futures_util::future::join_all;
use std::sync::{Arc, Mutex};

#[tokio::test]
async fn tenants_and_the_queue_take_turns_and_work_that_is_given_up_never_runs() {
    let (pool, order) = (Pool::new(1), Arc::new(Mutex::new(String::new())));
    let held = pool.free_seat().unwrap();
    let run = |tenant: &'static str| {
        let order = order.clone();
        pool.run(tenant, 3, move || order.lock().unwrap().push_str(tenant))
    };
    assert!(pool.is_taken_by_queue() && run("given up").now_or_never().is_none());
    let queue = async {
        let _seat = pool.seat().await;
        order.lock().unwrap().push('Q');
    };
    let (outcomes, (), ()) =
        tokio::join!(biased; join_all(["a", "a", "a", "a", "b", "b"].map(run)), queue, async { drop(held) });
    assert_eq!(*order.lock().unwrap(), "abQaba");
    assert_eq!(outcomes[3], Err(Refusal::LineFull));
}

#[tokio::test]
async fn a_panic_costs_no_worker() {
    let pool = Pool::new(1);
    assert_eq!(pool.run("", 1, || panic!("a bug")).await, Err::<(), _>(Refusal::Panicked));
    assert_eq!(pool.run("", 1, || 7).await, Ok(7));
}
