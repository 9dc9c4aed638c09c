//! Files as people save them.

use crate::support::{Run, cellisp, run_in, script, typed};

type Files<'a> = &'a [(&'a str, &'a str)];
type Saver = fn(&str) -> Vec<u8>;

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{feff}{}", text.replace('\n', "\r\n")).encode_utf16().flat_map(bytes).collect()
}

fn windows_1252(text: &str) -> Vec<u8> {
    text.chars().map(|c| u8::try_from(c).unwrap()).collect()
}

const SAVERS: [(&str, Saver); 8] = [
    ("plain", |text| text.into()),
    ("byte-order mark", |text| format!("\u{feff}{text}").into()),
    ("UTF-16", |text| utf16(text, u16::to_le_bytes)),
    ("big-endian UTF-16", |text| utf16(text, u16::to_be_bytes)),
    ("CRLF", |text| text.replace('\n', "\r\n").into()),
    ("CR", |text| text.replace('\n', "\r").into()),
    ("tabs", |text| text.replace("  ", "\t").into()),
    ("no final newline", |text| text.trim_end().into()),
];

/// Each prints `café`. The first file is the one to run, and every file has a character beyond ASCII.
const PROGRAMS: [Files; 7] = [
    &[("mon é.LISP", "#!/opt/é/cellisp\n(print\n  \"café\")\n; the end\n")],
    &[("a.SLD", "#!/opt/é/cellisp\n(display\n  'café)\n; the end\n")],
    &[("a.CELL", "#!/opt/é/cellisp\nprint(\n  \"café\");\n")],
    &[("a.Cell", "#!/opt/é/cellisp\nMain(String* args) {\n  Print(\"café\\n\");\n}\n// the end\n")],
    &[("a.lisp", "(print (import \"mon é.lisp\"))\n"), ("mon é.lisp", "; a word\n  \"café\"\n")],
    &[
        ("project.txt", "// both files\n  main.cell\nmon é.CELL\n"),
        ("main.cell", "Main(String* args) {\n  Print(word & \"\\n\"); // é\n}\n"),
        ("mon é.CELL", "String word =\n  \"café\";\n"),
    ],
    &[
        (
            "a.cell",
            "schema Store { word : String = \"\"; }\nMain(String* args) { s : Store; ok = Load(s, \"état.txt\");\n  why = Error(s); Print({if ok then s.word else why} & \"\\n\"); }\n",
        ),
        ("état.txt", "(\n  word: \"café\"\n)\n"),
    ],
];

/// Saves one of the files in a special way.
fn run_with(files: Files, special: usize, save: Saver) -> Run {
    let folder = tempfile::tempdir().unwrap();
    for (index, (name, text)) in files.iter().enumerate() {
        std::fs::write(
            folder.path().join(name),
            if index == special { save(text) } else { text.bytes().collect() },
        )
        .unwrap();
    }
    run_in(folder.path(), &[files[0].0], b"")
}

#[test]
fn every_way_of_saving_gives_the_same_result() {
    for files in PROGRAMS {
        for special in 0..files.len() {
            for (how, save) in SAVERS {
                let run = run_with(files, special, save);
                assert_eq!(run.stdout, "café\n", "{} with {how}: {}", files[special].0, run.stderr);
            }
        }
    }
}

#[test]
fn windows_1252_is_refused_by_name() {
    let assert_named = |run: Run| {
        assert!(
            (run.stdout.clone() + &run.stderr).contains("`é` in Windows-1252"),
            "{}{}",
            run.stdout,
            run.stderr
        );
    };
    for files in PROGRAMS {
        (0..files.len()).for_each(|special| assert_named(run_with(files, special, windows_1252)));
    }
    assert_named(run_with(&[("a.lisp", "(read (open \"data\"))"), ("data", "café")], 1, windows_1252));
    for args in [&[][..], &["-"], &["-e", "(read-line)"]] {
        assert_named(run_in(&std::env::temp_dir(), args, &windows_1252("(print \"café\")")));
    }
}

#[test]
fn the_prompt_reads_a_saved_file_from_a_pipe() {
    for (how, save) in SAVERS {
        let run = run_in(&std::env::temp_dir(), &[], &save("(print\n  \"café\")\n[1 + 1]\n"));
        assert_eq!(run.output(), "café\n2\n", "{how}");
    }
}

#[test]
fn characters_pasted_from_slides_are_named() {
    for (name, program) in [
        ("a.lisp", "(print @)".into()),
        ("a.sld", "(display @)".into()),
        ("a.cell", "print(@);".into()),
        ("a.cell", typed("Print(@);", "")),
    ] {
        for (pasted, character) in [("“hi”", "curly"), ("‘hi", "curly"), ("\u{a0}x", "no-break space")]
        {
            let error = script(name, &program.replace('@', pasted), &[]).error();
            assert!(
                error.starts_with(&format!("{name}:1:"))
                    && error.contains(character)
                    && error.contains(&format!("U+{:04X}", u32::from(pasted.chars().next().unwrap()))),
                "{error}"
            );
        }
    }
}

#[test]
fn columns_count_characters() {
    for (language, code) in [
        ("lisp", "(list \"é日😀\" oops)"),
        ("sild", "(cons 'é日😀  oops)"),
        ("cell", "pair(\"é日😀\", oops)"),
        ("typed-cell", "(1, \"é日😀\",  oops)"),
    ] {
        let error = cellisp(&["--lang", language, "-e", code], "").error();
        assert!(error.starts_with("<eval>:1:13:"), "{error}");
    }
}
