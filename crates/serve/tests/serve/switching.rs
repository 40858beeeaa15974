//! Following an index that is replaced or appended to.

use std::fs;
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::sync::{Arc, Mutex};

use lzindex_builder::BuildOptions;
use lzindex_serve::ServeOptions;
use serde_json::json;

use crate::support::{Running, build, items, wait_until};

/// Options that write each event to the list.
fn logged() -> (ServeOptions, Arc<Mutex<Vec<String>>>) {
    let events = Arc::new(Mutex::new(Vec::new()));
    let log = events.clone();
    (ServeOptions::new().on_event(move |event| log.lock().unwrap().push(event.to_string())), events)
}

fn total(server: &Running) -> u64 {
    server.get("/search?q=x")["total"].as_u64().unwrap()
}

#[test]
fn a_replaced_index_is_used_at_once_and_no_request_fails() {
    const LAST: usize = 12;
    let server = Running::new(&[("a", "x")]);
    let client = || {
        let mut version = 1;
        wait_until(|| {
            let page = server.get("/search?q=x");
            let results = items(&page["results"]).len();
            assert!(page["total"] == results && results >= version, "{page} after version {version}");
            version = results;
            version == LAST
        });
    };
    std::thread::scope(|scope| {
        for _ in 0..3 {
            scope.spawn(client);
        }
        for version in 2..=LAST {
            build(&server.path, &[("a", "x".repeat(version))]);
            assert_eq!(total(&server), version as u64);
        }
    });
}

#[test]
fn shards_may_come_change_and_go() {
    let server = Running::with(ServeOptions::new(), |folder| {
        fs::create_dir(folder).unwrap();
        build(&folder.join("1.lzi"), &[("a", "x")]);
    });
    build(&server.path.join("2.lzi"), &[("b", "xx")]);
    assert_eq!(total(&server), 3);
    build(&server.path.join("2.lzi"), &[("b", "xxxx")]);
    assert_eq!(total(&server), 5);
    fs::remove_file(server.path.join("1.lzi")).unwrap();
    assert_eq!(total(&server), 4);
}

#[test]
fn an_idle_service_switches_too() {
    let (options, events) = logged();
    let server = Running::with(options, |path| build(path, &[("a", "x")]));
    build(&server.path, &[("a", "x"), ("b", "x")]);
    wait_until(|| *events.lock().unwrap() == ["switched to a new index of 2 documents"]);
}

#[test]
fn the_old_index_stays_while_the_new_one_does_not_open() {
    let (options, events) = logged();
    let server = Running::with(options, |path| build(path, &[("a", "x")]));
    let other = server.path.with_file_name("other");
    fs::write(&other, "no index").unwrap();
    fs::rename(&other, &server.path).unwrap();
    assert_eq!(total(&server), 1);
    assert_eq!(server.get("/api/health")["status"], "stale");
    assert_eq!(server.send("POST /reload").status, 500);
    let events = events.lock().unwrap().clone();
    assert!(matches!(&events[..], [only] if only.contains("the old index stays")), "{events:?}");

    fs::remove_file(&server.path).unwrap();
    assert_eq!(total(&server), 1);
    build(&server.path, &[("a", "xx")]);
    assert_eq!(total(&server), 2);
    assert_eq!(server.get("/api/health")["status"], "ok");
}

#[test]
fn an_index_that_is_overwritten_in_place_is_not_read_until_it_is_whole() {
    let server = Running::new(&[("a", "x")]);
    let other = server.path.with_file_name("other");
    build(&other, &[("a", "xx")]);
    fs::write(&server.path, "").unwrap();
    server.send("GET /search?q=x").fails(503, "no_index", "overwritten");
    server.send("GET /api/health").fails(503, "no_index", "overwritten");
    fs::copy(&other, &server.path).unwrap();
    assert_eq!(total(&server), 2);
}

/// Long names make the file large.
fn build_appendable(path: &Path) {
    let documents =
        ["a", "b", "c", "d", "e"].map(|letter| (letter.repeat(60_000), format!("{}x", "y".repeat(99))));
    build(path, &documents);
}

#[test]
fn an_appended_update_is_used_once_it_is_committed_even_if_no_time_changes() {
    let (options, events) = logged();
    let server = Running::with(options, build_appendable);
    let other = server.path.with_file_name("other");
    let old = fs::read(&server.path).unwrap();
    fs::write(&other, &old).unwrap();
    let mut builder = BuildOptions::new().update(&other).unwrap();
    builder.add_document("new", &b"x"[..]).unwrap();
    builder.finish().unwrap();
    let new = fs::read(&other).unwrap();
    assert!(new.len() > old.len() && new[..64] == old[..64]);

    let file = fs::File::options().write(true).open(&server.path).unwrap();
    file.write_all_at(&new[old.len()..], old.len() as u64).unwrap();
    assert_eq!(total(&server), 5);
    assert!(events.lock().unwrap().is_empty());
    let modified = file.metadata().unwrap().modified().unwrap();
    file.write_all_at(&new[..old.len()], 0).unwrap();
    file.set_modified(modified).unwrap();
    assert_eq!(total(&server), 6);
    assert_eq!(*events.lock().unwrap(), ["switched to a new index of 6 documents"]);
}

#[test]
fn the_old_version_stays_in_use_if_its_file_has_grown_but_not_if_another_took_its_place() {
    let server = Running::with(ServeOptions::new(), |folder| {
        fs::create_dir(folder).unwrap();
        build_appendable(&folder.join("1.lzi"));
    });
    let shard = server.path.join("1.lzi");
    fs::write(server.path.join("2.lzi"), "no index").unwrap();
    let mut builder = BuildOptions::new().update(&shard).unwrap();
    builder.add_document("new", &b"x"[..]).unwrap();
    builder.finish().unwrap();
    assert_eq!(total(&server), 5);
    fs::File::options().write(true).open(&shard).unwrap().write_all_at(&[0; 64], 0).unwrap();
    server.send("POST /reload");
    server.send("GET /search?q=x").fails(503, "no_index", "overwritten");
}

#[test]
fn without_auto_reload_only_a_request_switches() {
    let server = Running::with(ServeOptions::new().auto_reload(false), |path| build(path, &[("a", "x")]));
    build(&server.path, &[("a", "xx")]);
    assert_eq!(total(&server), 1);
    assert_eq!(server.send("POST /reload").json(), json!({"documents": 1}));
    assert_eq!(total(&server), 2);
}

#[test]
fn a_cursor_of_lines_outlives_a_switch() {
    let server = Running::new(&[("a", "x1\nx2\n")]);
    let first = server.get("/api/lines?q=x&limit=1");
    build(&server.path, &[("new", "x\nx\nx\n"), ("a", "x1\nx2\n")]);
    let second = server.get(&format!("/api/lines?q=x&cursor={}", first["next"].as_str().unwrap()));
    assert_eq!(items(&second["results"]).len(), 1);
    assert_eq!(second["results"][0]["lines"][0]["text"], "x2");
}
