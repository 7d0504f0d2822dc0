use super::*;
use futures_util::FutureExt;
use futures_util::future::join_all;

#[tokio::test]
async fn tenants_and_the_queue_take_turns_and_work_that_is_given_up_never_runs() {
    let (gate, order) = (Gate::new(1, Priority::Low), Arc::new(Mutex::new(String::new())));
    let held = gate.pool.free_seat().unwrap();
    let run = async |tenant: &'static str| {
        let order = order.clone();
        gate.arrive(tenant, 3).run(move || order.lock().unwrap().push_str(tenant)).await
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
    let passages = [(); 3].map(|()| gate.arrive("", 2));
    let runs = join_all(passages.iter().map(|passage| passage.run_with(&pool, 10, |_| 7)));
    let (outcomes, ()) = tokio::join!(biased; runs, async {
        assert!(passages[..2].iter().all(|passage| passage.stage() == Stage::WaitingForMemory));
        drop(all);
    });
    assert_eq!(outcomes, [Ok(7), Ok(7), Err(Refusal::TooManyWaiting)]);
    assert_eq!(passages[0].progress.tenant.waiting.load(SeqCst), 0);
}

#[tokio::test]
async fn a_panic_costs_no_thread() {
    let gate = Gate::new(1, Priority::Low);
    assert_eq!(gate.arrive("", 1).run(|| panic!("a bug")).await, Err::<(), _>(Refusal::Panicked));
    assert_eq!(gate.arrive("", 1).run(|| 7).await, Ok(7));
}
