use super::*;
use std::path::Path;

fn serve_from(folder: &Path, url: &str) -> Server {
    let mut command = without_settings(std::process::Command::new("sh"));
    command.args(["-c", "cd \"$1\" && exec \"$0\"", PROGRAM]).arg(folder);
    Server::launch(command, tempfile::tempdir().unwrap().into(), &[("DATABASE_URL", url)])
}

#[test]
fn the_file_that_a_url_names_is_the_one_opened_and_locked() {
    let root = tempfile::tempdir().unwrap();
    let inner = root.path().join("a b/c");
    std::fs::create_dir_all(&inner).unwrap();
    let absolute = format!("sqlite://{}/a b/./é #1.db", root.path().display());
    for (url, file) in [
        ("sqlite://../../x.db", "x.db"),
        ("sqlite://my jobs.db?mode=rwc", "a b/c/my jobs.db"),
        ("sqlite:../why%3F.db", "a b/why?.db"),
        ("sqlite://me@here:now.db", "a b/c/me@here:now.db"),
        (&absolute, "a b/é #1.db"),
    ] {
        assert_eq!(serve_from(&inner, url).result(&quick_job())["equivalent"], true);
        assert!(["", "-lock"].iter().all(|tail| root.path().join(format!("{file}{tail}")).exists()), "{url}");
    }
}

#[test]
fn a_store_that_an_earlier_release_put_beside_the_named_file_still_opens() {
    let root = tempfile::tempdir().unwrap();
    let inner = root.path().join("a/b");
    std::fs::create_dir_all(&inner).unwrap();
    let job = serve_from(&inner, "sqlite://../x.db").submit(&quick_job());
    std::fs::rename(root.path().join("a/x.db-lock"), root.path().join("x.db-lock")).unwrap();
    assert_eq!(serve_from(&inner, "sqlite://../../x.db").finished(&job)["status"], "succeeded");
}

#[test]
fn a_result_that_the_database_rejects_fails_its_job() {
    let server = Server::start(&[]);
    let mut session = Session::new(&format!("sqlite://{}/sboxeq.db", server.folder.path().display()));
    session.run("CREATE TRIGGER picky BEFORE INSERT ON results BEGIN SELECT RAISE(ABORT, 'no'); END");
    for request in [quick_job(), queued_job()] {
        let job = server.finished(&server.submit(&request));
        assert_eq!((&job["status"], &job["error"]["code"]), (&json!("failed"), &json!("internal")));
    }
}

#[test]
fn the_documented_backup_ends_while_a_job_runs() {
    let server = Server::start(&[]);
    let (finished, running) = (server.submit(&quick_job()), server.submit(&endless_job()));
    let expected = server.finished(&finished);
    server.until_running(&running);
    let folder = server.folder.path().display();
    Session::new(&format!("sqlite://{folder}/sboxeq.db")).run(&format!("VACUUM INTO '{folder}/copy.db'"));
    let restored = server.beside(&[("DATABASE_URL", "sqlite://copy.db")]);
    assert_eq!(restored.get(&finished).json, expected);
    restored.until_running(&running);
}

#[test]
fn a_bound_on_bytes_shrinks_a_new_file_and_one_of_format_1() {
    for start in [&b""[..], include_bytes!("../data/format-1/sqlite.db")] {
        let folder = std::sync::Arc::new(tempfile::tempdir().unwrap());
        std::fs::write(folder.path().join("sboxeq.db"), start).unwrap();
        let mebibytes = || {
            let size = |name: &str| folder.path().join(name).metadata().map_or(0, |file| file.len());
            (size("sboxeq.db") + size("sboxeq.db-wal")) >> 20
        };
        let padded = |bytes: usize| quick_job().to_string() + &" ".repeat(bytes);
        let submit = |server: &Server, bytes| {
            server.as_json().send("POST", "/v1/jobs?wait=60", padded(bytes).as_bytes())
        };
        let unbounded = Server::launch(program(), folder.clone(), &[]);
        let jobs: Vec<String> =
            (0..20).map(|_| submit(&unbounded, 1 << 20).header("location").into()).collect();
        drop(unbounded);
        assert!(mebibytes() >= 20);
        let bounded = Server::launch(program(), folder.clone(), &[("MAX_STORED_MIB", "4")]);
        eventually(|| (mebibytes() <= 4).then_some(()));
        assert_eq!([16, 17].map(|place| bounded.get(&jobs[place]).status), [404, 200]);
        submit(&bounded, 4 << 20).problem(422, "limit_exceeded");
    }
}
