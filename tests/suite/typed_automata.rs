//! Relational automata against a simple model, and their saved states.

use crate::support::{Run, root, run_in, script};
use std::collections::BTreeSet;
use std::fs;

const CLUB: &str = r#"
schema Club {
  tally : Int = 0;
  member(Int) badge : Int [unique], tag* : Int;
  knows(Int | Int);
  knows(a, _) -> member(a);
  score(Int, Int, Int) [key: 0:1];
  score(m, _, _) -> member(m);
}

Club.batch((Int, Int, Int, Int)*) {
  for op, a, b, c <- untag(this) {
    if op <= 1       insert member(a) badge = b;
    else if op == 2  delete member(a);
    else if op == 3  update badge(a, b);
    else if op == 4  insert tag(a, b);
    else if op == 5  delete tag(*, b);
    else if op == 6  insert knows(a, b);
    else if op == 7  delete knows(a, *);
    else if op == 8  insert score(a, b, c);
    else if op == 9  update score(a, b, c);
    else if op == 10 delete score(a, *, *), score(*, *, c);
    else if op == 11 set tally = a;
    else             fail if a == b;
  }
}

using Club {
  Any state = (
    tally, [m : m <- member], [(m, b) : m b <- badge], [(m, t) : m t <- tag],
    [(a, b) : a <- member, b <- knows(?, a), a <= b], [(m, g, s) : m g s <- score],
    [(n, |tag(?, n)|, |knows(n, ?)|, |score(?, n, ?)|) : n <- (i : i < 6)]
  );
}

Step(Club club, Club twin, (Int, Int, Int, Int)* batch) {
  ok = Send(club, :batch(batch));
  reason = Error(club);
  saved = Save(club, "state.txt");
  loaded = Load(twin, "state.txt");
  assert saved and loaded and twin.state == club.state and ok == {reason == ""};
  print (ok, club.state);
}
"#;

type Op = (u64, u64, u64, u64);

#[derive(Clone, Default)]
struct Model {
    tally: u64,
    members: BTreeSet<u64>,
    badges: BTreeSet<(u64, u64)>,
    tags: BTreeSet<(u64, u64)>,
    knows: BTreeSet<(u64, u64)>,
    scores: BTreeSet<(u64, u64, u64)>,
}

fn distinct<T: Ord>(mut keys: impl Iterator<Item = T>) -> bool {
    let mut seen = BTreeSet::new();
    keys.all(|key| seen.insert(key))
}

impl Model {
    /// The state after a message, or `None` if it fails.
    fn after(&self, batch: &[Op]) -> Option<Model> {
        let mut next = self.clone();
        for &(op, a, b, c) in batch {
            match op {
                2 if next.members.remove(&a) => {
                    next.badges.retain(|row| row.0 != a);
                    next.tags.retain(|row| row.0 != a);
                }
                3 => next.badges.retain(|row| row.0 != a && row.1 != b),
                5 => next.tags.retain(|row| row.1 != b),
                7 => next.knows.retain(|row| row.0 != a && row.1 != a),
                9 => next.scores.retain(|row| (row.0, row.1) != (a, b)),
                10 => next.scores.retain(|row| row.0 != a && row.2 != c),
                11 => next.tally = a,
                12 if a == b => return None,
                _ => {}
            }
        }
        for &(op, a, b, c) in batch {
            match op {
                0 | 1 => next.members.insert(a) | next.badges.insert((a, b)),
                3 => next.badges.insert((a, b)),
                4 => next.tags.insert((a, b)),
                6 => next.knows.insert((a.min(b), a.max(b))),
                8 | 9 => next.scores.insert((a, b, c)),
                _ => false,
            };
        }
        (batch.iter().filter(|op| op.0 == 11).count() <= 1 && next.is_valid()).then_some(next)
    }

    fn is_valid(&self) -> bool {
        let referenced = self.tags.iter().map(|row| row.0).chain(self.scores.iter().map(|row| row.0));
        self.badges.iter().map(|row| row.0).eq(self.members.iter().copied())
            && distinct(self.badges.iter().map(|row| row.1))
            && distinct(self.scores.iter().map(|row| (row.0, row.1)))
            && referenced
                .chain(self.knows.iter().flat_map(|row| [row.0, row.1]))
                .all(|m| self.members.contains(&m))
    }

    fn text(&self) -> String {
        let counts = |n: u64| {
            let tagged = self.tags.iter().filter(|row| row.1 == n).count();
            let known = self.knows.iter().filter(|row| row.0 == n || row.1 == n).count();
            (n, tagged, known, self.scores.iter().filter(|row| row.1 == n).count())
        };
        let Model { tally, members, badges, tags, knows, scores } = self;
        let state = (tally, members, badges, tags, knows, scores, Vec::from_iter((0..6).map(counts)));
        format!("{state:?}").replace('{', "[").replace('}', "]")
    }
}

#[test]
fn random_messages_agree_with_a_model() {
    for mut seed in 1..=4_u64 {
        let mut below = |limit: u64| {
            seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
            (seed >> 33) % limit
        };
        let (mut model, mut steps, mut expected) = (Model::default(), String::new(), Vec::new());
        for _ in 0..300 {
            let batch: Vec<Op> = (0..=below(3)).map(|_| (below(13), below(6), below(6), below(6))).collect();
            let next = model.after(&batch);
            let succeeds = next.is_some();
            model = next.unwrap_or(model);
            steps +=
                &format!("Step(club, twin, {});\n", format!("{batch:?}").replace('[', "(").replace(']', ")"));
            expected.push(format!("({succeeds}, {})", model.text()));
        }
        let failures = expected.iter().filter(|line| line.starts_with("(false")).count();
        assert!((50..250).contains(&failures), "both outcomes should be common, but {failures} fail");
        let program = format!("{CLUB} Main(String* args) {{ club : Club; twin : Club; {steps} }}");
        let output = script("club.cell", &program, &[]).output();
        assert_eq!(output.lines().count(), expected.len());
        for ((line, expected), step) in output.lines().zip(&expected).zip(steps.lines()) {
            assert_eq!(line, expected, "after {step}");
        }
    }
}

#[test]
fn a_failed_message_restores_a_table_that_it_emptied() {
    let program = "schema Pile { kept(Int, Int) [key: 0]; n : Int = 0; }
        Pile.fill { insert kept(i, mod(i, 7)) : i <- (k : k < 1000); }
        Pile.spoil { delete kept(*, *); insert kept(1, 1), kept(1, 2); }
        Pile.thin { delete kept(*, 0), kept(*, 1), kept(*, 2), kept(*, 3), kept(*, 4), kept(*, 5); }
        Main(String* args) {
          p : Pile;
          for message <- (:fill, :spoil, :thin) {
            ok = Send(p, message);
            print (ok, |p.kept|, |p.kept(?, 6)|, p.kept(13));
          }
        }";
    let expected = "(true, 1000, 142, 6)\n(false, 1000, 142, 6)\n(true, 142, 142, 6)\n";
    assert_eq!(script("pile.cell", program, &[]).output(), expected);
}

/// `true` if a file with these bytes holds the fixture's state, and otherwise the error.
fn load(bytes: &[u8], options: &[&str]) -> String {
    let (folder, program) = (tempfile::tempdir().unwrap(), root().join("tests/fixtures/saved-state.cell"));
    fs::write(folder.path().join("state.txt"), bytes).unwrap();
    run_in(folder.path(), &[options, &[program.to_str().unwrap(), "state.txt"]].concat(), b"").output()
}

fn fixture() -> String {
    fs::read_to_string(root().join("tests/fixtures/saved-state.txt")).unwrap()
}

#[test]
fn a_state_saved_by_version_0_1_loads_however_it_was_encoded() {
    let (text, windows) = (fixture(), format!("\u{feff}{}", fixture().replace('\n', "\r\n")));
    let utf16 = |unit: fn(u16) -> [u8; 2]| Vec::from_iter(windows.encode_utf16().flat_map(unit));
    let edited = text.replace("\\00e9", "é");
    for bytes in
        [text.into(), edited.into(), windows.clone().into(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)]
    {
        assert_eq!(load(&bytes, &[]), "true");
    }
}

#[test]
fn a_bad_state_is_refused_with_its_place_or_its_constraint() {
    for (from, to, expected) in [
        ("revision: 7,", "revision: 7 7,", "state.txt:2:15: expected `,` or `)`"),
        ("revision: 7", "revision: -7", "does not fit the type of `revision`"),
        ("\"second\"", "\"first\"", "break the key [key: 1] of `title`"),
        ("item(2), `2024", "item(3), `2024", "added(item(3), `2024-02-29`) has no item(item(3))"),
    ] {
        let error = load(fixture().replace(from, to).as_bytes(), &[]);
        assert!(error.contains(expected), "{error}");
    }
    assert!(load(b"(motto: \"caf\xe9\")", &[]).contains("state.txt:1:13: the file is not UTF-8"));
    assert!(load(&vec![b' '; 9 << 20], &["--max-memory", "32"]).contains("larger than 8 megabytes"));
}

#[cfg(unix)]
const SAVER: &str = "schema Big { n(Int); }
    Big.fill { insert n(i) : i <- (k : k < 20000); }
    Main(String* args) { b : Big; ok = Send(b, :fill); ok = Save(b, \"state.txt\"); print ok; }";

#[cfg(unix)]
#[test]
fn a_save_that_runs_out_of_room_leaves_the_old_file() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("state.txt"), "(n: [1])").unwrap();
    fs::write(folder.path().join("save.cell"), SAVER).unwrap();
    let limited = ["-c", "trap '' XFSZ; ulimit -f 8; exec \"$0\" save.cell", env!("CARGO_BIN_EXE_cellisp")];
    let output = std::process::Command::new("sh").args(limited).current_dir(folder.path()).output().unwrap();
    assert_eq!(output.stdout, b"false\n");
    assert_eq!(fs::read_to_string(folder.path().join("state.txt")).unwrap(), "(n: [1])");
    assert_eq!(folder.path().read_dir().unwrap().count(), 2);
}

#[cfg(unix)]
#[test]
fn a_save_follows_a_link_and_keeps_the_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let real = folder.path().join("real.txt");
    fs::write(&real, "").unwrap();
    fs::set_permissions(&real, fs::Permissions::from_mode(0o600)).unwrap();
    symlink("real.txt", folder.path().join("state.txt")).unwrap();
    fs::write(folder.path().join("save.cell"), SAVER).unwrap();
    assert_eq!(run_in(folder.path(), &["save.cell"], b"").output(), "true\n");
    assert!(fs::read_to_string(&real).unwrap().contains("19999"));
    assert_eq!(fs::metadata(&real).unwrap().permissions().mode() & 0o777, 0o600);
}

#[test]
fn a_trace_tells_a_message_its_changes_and_its_outcome() {
    let program = "schema Shelf { at(Int, Symbol) [key: 0]; }
        Shelf.put(Symbol) { insert at(1, untag(this)); }
        Main(String* args) { s : Shelf; ok = Send(s, :put(:cup)); ok = Send(s, :put(:jug)); }";
    let Run { stderr: trace, .. } = script("shelf.cell", program, &["--trace"]);
    let mut rest = trace.as_str();
    for part in ["Shelf receives put(cup)", "Shelf: insert at(1, cup)", "commit", "at(1, jug)", "rollback"] {
        rest = rest.split_once(part).unwrap_or_else(|| panic!("no {part} in its place in {trace}")).1;
    }
}
