use super::*;
use crate::jobs::MemoryPool;
use futures_util::FutureExt;
use futures_util::future::join_all;

#[tokio::test]
async fn tenants_and_the_queue_take_turns_and_work_that_is_given_up_never_runs() {
    let (gate, order) = (Gate::new(1, Priority::Low), Arc::new(Mutex::new(String::new())));
    let (held, memory) = (gate.pool.free_seat().unwrap(), MemoryPool::new(0, 0).ask(0));
    let run = async |tenant: &'static str| {
        let order = order.clone();
        gate.arrive(tenant, 3).run(&memory, 0, move || order.lock().unwrap().push_str(tenant)).await
    };
    assert!(gate.pool.is_taken_by_queue() && run("a").now_or_never().is_none());
    let queue = async {
        let _seat = gate.pool.seat().await;
        order.lock().unwrap().push('Q');
    };
    let (outcomes, (), ()) =
        tokio::join!(biased; join_all(["a", "a", "a", "a", "b", "b"].map(run)), queue, async { drop(held) });
    assert_eq!(*order.lock().unwrap(), "abQaba");
    assert_eq!(outcomes[3], Err(Refusal::TooManyWaiting));
}

#[tokio::test]
async fn work_that_waits_for_memory_is_counted_and_says_so() {
    let (gate, pool) = (Gate::new(1, Priority::Low), MemoryPool::new(100, 0));
    let all = pool.ask(100);
    let (passages, memory) = ([(); 3].map(|()| gate.arrive("", 2)), [(); 3].map(|()| pool.ask(0)));
    let runs = join_all(passages.iter().zip(&memory).map(|(passage, memory)| passage.run(memory, 10, || 7)));
    let (outcomes, ()) = tokio::join!(biased; runs, async {
        assert!(passages[..2].iter().all(|passage| passage.stage() == Stage::WaitingForMemory));
        drop(all);
    });
    assert_eq!(outcomes, [Ok(7), Ok(7), Err(Refusal::TooManyWaiting)]);
    assert_eq!(passages[0].progress.tenant.waiting.load(SeqCst), 0);
}

#[tokio::test]
async fn work_that_holds_memory_is_not_stuck_behind_work_that_waits_for_it() {
    let (gate, pool) = (Gate::new(1, Priority::Low), MemoryPool::new(100, 0));
    let run = async |memory: Reserved, need| gate.arrive("", 2).run(&memory, need, || 7).await;
    assert_eq!(tokio::join!(biased; run(pool.ask(0), 500), run(pool.ask(60), 500)), (Ok(7), Ok(7)));
}

#[tokio::test]
async fn a_panic_costs_no_thread() {
    let (gate, memory) = (Gate::new(1, Priority::Low), MemoryPool::new(0, 0).ask(0));
    assert_eq!(gate.arrive("", 1).run(&memory, 0, || panic!("a bug")).await, Err::<(), _>(Refusal::Panicked));
    assert_eq!(gate.arrive("", 1).run(&memory, 0, || 7).await, Ok(7));
}
