//! Writing a page, a state or a file never costs the user another.
#![cfg(unix)]

use crate::support::{Folder, typed};

const STORE: &str = "schema Store { n : Int = 0; }";
const STATE: &str = "(\n  n: 0\n)\n";

#[test]
fn the_page_replaces_nothing_that_the_run_uses() {
    let (load, read) =
        (typed("s : Store; ok = Load(s, \"data\");", STORE), typed("b = FileRead(\"data\");", ""));
    let append = typed("ok = FileAppend(\"data\", ());", "");
    for (name, program, options) in [
        ("a.lisp", "(import \"data\")", ""),
        ("a.lisp", "(read (open \"data\"))", ""),
        ("a.lisp", "(read (exec \"cat\" \"data\"))", ""),
        ("a.lisp", "1", "--input data"),
        ("a.lisp", "1", "< data"),
        ("a.cell", &load, ""),
        ("a.cell", &read, ""),
        ("a.cell", &append, ""),
    ] {
        let folder = Folder::with(&[(name, program), ("data", STATE)]);
        folder.shell(&format!("ln data hard; ln -s data soft; ln {name} twin")).output();
        for output in ["data", "hard", "soft", "twin", "- >> data", "/dev/fd/3 3>> data"] {
            let run = folder.shell(&format!("cellisp view {name} {options} -o {output}"));
            assert_eq!(run.status, Some(2), "{program} {options} -o {output}: {}", run.stderr);
            assert_eq!((folder.read("data"), folder.read(name)), (STATE.into(), program.into()));
        }
        folder.shell(&format!("echo old > page; cellisp view {name} {options} -o page")).output();
        assert!(folder.read("page").contains("<html"));
    }
}

#[test]
fn the_page_replaces_no_source_of_a_project() {
    let main = typed("ok = FileWrite(\"ran\", ());", "");
    let folder = Folder::with(&[("project.txt", "main.cell"), ("main.cell", &main)]);
    let run = folder.shell("cellisp view project.txt -o main.cell");
    assert!(run.status == Some(2) && run.stderr.contains("would replace main.cell"), "{}", run.stderr);
    assert_eq!(
        (folder.read("main.cell"), folder.shell("ls").output()),
        (main, "main.cell\nproject.txt\n".into())
    );
}

#[test]
fn a_failed_write_keeps_the_old_page() {
    let folder = Folder::with(&[("a.lisp", "1"), ("run.html", "old")]);
    assert!(
        folder
            .shell("trap '' XFSZ; ulimit -f 4; cellisp view a.lisp")
            .error()
            .contains("cannot write run.html")
    );
    assert_eq!(
        (folder.read("run.html"), folder.shell("ls -A").output()),
        ("old".into(), "a.lisp\nrun.html\n".into())
    );
}

#[test]
fn the_page_can_go_to_a_stream() {
    let folder = Folder::with(&[("a.lisp", "1")]);
    for command in [
        "cellisp view a.lisp -o /dev/stdout >> log",
        "cellisp view a.lisp -o /dev/fd/3 3>> log",
        "cellisp view a.lisp -o /dev/stdout | cat >> log",
        "mkfifo pipe; cat pipe >> log & cellisp view a.lisp -o pipe; wait",
    ] {
        let log = folder.shell(&format!("echo old > log; {command}; cat log")).output();
        assert!(log.starts_with("old\n<!") && log.trim_end().ends_with("</html>"), "{command}");
    }
}

#[test]
fn a_loop_of_links_is_left_alone() {
    let save = typed("s : Store; ok = Save(s, \"loop\"); why = Error(s); Print(why);", STORE);
    let folder = Folder::with(&[("a.cell", &save), ("a.lisp", "1")]);
    assert!(folder.shell("ln -s loop loop; cellisp a.cell").output().contains("cannot write loop"));
    assert!(folder.shell("cellisp view a.lisp -o loop").error().contains("cannot write loop"));
    assert_eq!(folder.shell("readlink loop").output(), "loop\n");
}

#[test]
fn a_name_for_a_stream_adds_to_it_in_order() {
    let between =
        |write: &str| typed(&format!("s : Store; Print(\"1\"); ok = {write}; Print(\"3\");"), STORE);
    for (name, program, written) in [
        ("a.cell", between("Save(s, args(0))"), STATE),
        ("a.cell", between("FileWrite(args(0), (50, 50))"), "22"),
        ("a.cell", between("FileAppend(args(0), (50, 50))"), "22"),
        (
            "a.lisp",
            "(write stdout 1) (def 'f (create args.0)) (write f 22) (close f) (write stdout 3)".into(),
            "22",
        ),
    ] {
        let folder = Folder::with(&[(name, &program)]);
        folder.shell("ln -s /dev/stdout link").output();
        for (target, expected) in [
            ("/dev/stdout >> log", format!("old 1{written}3")),
            ("/dev/stdout > log", format!("1{written}3")),
            ("link >> log", format!("old 1{written}3")),
            ("/dev/fd/1 >> log", format!("old 1{written}3")),
            ("/dev/fd/3 > log 3>&1", format!("1{written}3")),
            ("/dev/stderr > log 2>&1", format!("1{written}3")),
            ("/dev/stderr 2>> log", format!("old {written}")),
            ("/dev/fd/3 3>> log", format!("old {written}")),
        ] {
            folder.shell(&format!("printf 'old ' > log; cellisp {name} {target}")).output();
            assert_eq!(folder.read("log"), expected, "{target}: {program}");
        }
    }
}
