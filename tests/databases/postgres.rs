use super::cluster::{Cluster, Proxy, url};
use super::*;
use std::time::Duration;

fn serve(url: &str) -> Server {
    Server::start(&[("DATABASE_URL", url), ("LEASE", "2s")])
}

/// What a server that will not start says. It must not have waited for the database.
pub fn refusal(url: &str, variables: &[(&str, &str)]) -> String {
    let mut command = program();
    command.args(["serve", "--listen=127.0.0.1:0", "--database-url", url]).envs(variables.iter().copied());
    let mut process = command.stderr(std::process::Stdio::piped()).spawn().unwrap();
    let lines = std::io::BufRead::lines(std::io::BufReader::new(process.stderr.take().unwrap()));
    let first = lines.map_while(Result::ok).next().unwrap();
    let _ = process.kill();
    process.wait().unwrap();
    assert!(first.starts_with("sboxeq: cannot open"), "{url}: {first}");
    first
}

#[test]
#[ignore = "needs PostgreSQL"]
fn connections_follow_the_primary_through_failovers() {
    let primary = Cluster::start();
    let proxy = Proxy::to(&primary);
    let server = serve(&url(proxy.port, "postgres"));
    let early = server.submit(&queued_job());
    let (finished, standby) = (server.finished(&early), primary.standby());
    let statuses = || [server.get("/readyz").status, server.post("/v1/jobs", &queued_job()).status];

    // The pools fill with connections to a server that stays up, and stays read-only.
    proxy.switch_to(&standby);
    assert!(primary.control(&["stop"]));
    eventually(|| (server.get(&early).json == finished).then_some(()));
    (0..8).for_each(|_| assert_eq!(statuses(), [503, 503]));
    assert!(primary.control(&["start"]));
    proxy.switch_to(&primary);
    (0..8).for_each(|_| assert_eq!(statuses(), [200, 202]));

    // The old primary is fenced, and its connections stay open.
    let mut old = Session::new(&primary.url());
    old.run("ALTER SYSTEM SET default_transaction_read_only = on");
    old.run("SELECT 1 FROM pg_reload_conf()");
    assert!(standby.control(&["promote"]));
    proxy.switch_to(&standby);
    eventually(|| (statuses() == [200, 202]).then_some(()));
    assert_eq!(server.result(&queued_job())["equivalent"], true);
    assert_eq!(server.get(&early).json, finished);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn backends_do_not_pile_up_behind_a_lock() {
    let cluster = Cluster::start();
    let server = serve(&format!("{}?application_name=replica", cluster.url()));
    let [mut locker, mut watcher] = [(); 2].map(|()| Session::new(&cluster.url()));
    locker.run("BEGIN; LOCK TABLE jobs");
    for _ in 0..10 {
        std::thread::scope(|scope| {
            for _ in 0..4 {
                scope.spawn(|| server.get("/readyz").problem(503, "unavailable").len());
            }
        });
        assert!(
            watcher.number("SELECT COUNT(*) FROM pg_stat_activity WHERE application_name = 'replica'") <= 9
        );
        std::thread::sleep(Duration::from_millis(100));
    }
    locker.run("COMMIT");
    eventually(|| (server.get("/readyz").status == 200).then_some(()));
    assert_eq!(server.result(&queued_job())["equivalent"], true);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn tls_verifies_as_libpq_does() {
    let (cluster, stranger) = (Cluster::start(), Cluster::start());
    let [right, wrong] =
        [&cluster, &stranger].map(|cluster| format!("{}/root.crt", cluster.folder.path().display()));
    let by_address = |mode: &str, root: &str| format!("{}?sslmode={mode}&sslrootcert={root}", cluster.url());
    let by_name = |mode: &str, root: &str| by_address(mode, root).replace("127.0.0.1", "localhost");
    let mut watcher = Session::new(&cluster.url());
    for url in [by_address("require", ""), by_address("require", &right), by_name("verify-full", &right)] {
        let server = serve(&url);
        assert_eq!(server.result(&queued_job())["equivalent"], true);
        assert_eq!(watcher.number("SELECT COUNT(*) FROM pg_stat_ssl WHERE NOT ssl"), 0);
    }
    for (url, variables) in [
        (by_name("require", &wrong), &[][..]),
        (by_name("verify-full", "system"), &[]),
        (by_address("verify-full", &right), &[]),
        (format!("{}?sslmode=require", cluster.url()), &[("PGSSLROOTCERT", &*wrong)]),
        // An authority of the system's is none of the URL's.
        (by_name("verify-ca", &wrong), &[("SSL_CERT_FILE", &*right)]),
    ] {
        assert!(refusal(&url, variables).contains("certificate"));
    }
    assert!(refusal(&format!("{}?ssl_mode=require", cluster.url()), &[]).contains("ssl_mode"));
    let server = serve(&format!("{}?target_session_attrs=read-write", cluster.url()));
    assert!(server.log.lock().unwrap().contains("target_session_attrs"));
}

#[test]
#[ignore = "needs PostgreSQL"]
fn no_store_is_made_in_latin1_and_one_that_is_there_fails_only_what_it_cannot_hold() {
    let cluster = Cluster::start();
    Session::new(&cluster.url()).run("CREATE DATABASE old ENCODING 'LATIN1' LOCALE 'C' TEMPLATE template0");
    let url = url(cluster.port, "old");
    assert!(refusal(&url, &[]).contains("LATIN1"));
    let (mut session, folder) =
        (Session::new(&url), std::path::Path::new("src/jobs/store/migrations/postgres"));
    let migrator = session.1.block_on(sqlx::migrate::Migrator::new(folder)).unwrap();
    session.1.block_on(migrator.run(&mut session.0)).unwrap();

    let server = serve(&url);
    let escaped = br#"{"s1": {"name": "AES", "label": "\u03c0"}, "s2": "SM4"}"#;
    let job = server.finished(server.as_json().send("POST", "/v1/jobs", escaped).header("location"));
    assert!(
        job["status"] == "failed" && job["error"]["detail"].as_str().unwrap().contains("encoding"),
        "{job}"
    );
    std::thread::scope(|scope| {
        for (label, status) in [("é", 202), ("π", 422)].repeat(8) {
            let (server, request) = (&server, with(quick_job(), json!({"label": label})));
            scope.spawn(move || assert_eq!(server.post("/v1/jobs", &request).status, status));
        }
    });
}
