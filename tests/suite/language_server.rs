//! `cellisp lsp`, message by message. A `‸` in a text marks the place that a test asks about.

use crate::support::binary;
use serde_json::{Value as Json, json};
use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdin, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

struct Editor {
    server: Child,
    input: ChildStdin,
    messages: Receiver<Json>,
    unread: Vec<Json>,
    folder: tempfile::TempDir,
    requests: u64,
}

/// The text without its mark, and the mark's position.
fn marked(text: &str) -> (String, Json) {
    let before = text.split('‸').next().unwrap();
    let character = before.rsplit('\n').next().unwrap().encode_utf16().count();
    (text.replace('‸', ""), json!({"line": before.matches('\n').count(), "character": character}))
}

/// Such as `lib.lisp:0:7`.
fn place(location: &Json) -> String {
    let (name, start) =
        (location["uri"].as_str().unwrap().rsplit('/').next().unwrap(), &location["range"]["start"]);
    format!("{name}:{}:{}", start["line"], start["character"])
}

impl Editor {
    fn start() -> Editor {
        let mut server = binary().arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (mut output, (sender, messages)) = (BufReader::new(server.stdout.take().unwrap()), channel());
        std::thread::spawn(move || {
            let mut header = String::new();
            while output.read_line(&mut header).unwrap() > 0 && output.read_line(&mut header).unwrap() == 2 {
                let mut body =
                    vec![0; std::mem::take(&mut header)["Content-Length:".len()..].trim().parse().unwrap()];
                output.read_exact(&mut body).unwrap();
                _ = sender.send(serde_json::from_slice(&body).unwrap());
            }
        });
        let (input, folder) =
            (server.stdin.take().unwrap(), tempfile::TempDir::with_prefix("my é work ").unwrap());
        Editor { server, input, messages, unread: Vec::new(), folder, requests: 0 }
    }

    fn new(files: &[(&str, &str)]) -> Editor {
        let mut editor = Editor::start();
        files.iter().for_each(|(name, text)| fs::write(editor.folder.path().join(name), text).unwrap());
        let outline = json!({"hierarchicalDocumentSymbolSupport": true, "symbolKind": {"valueSet": [23]}});
        let capabilities =
            json!({"textDocument": {"documentSymbol": outline, "hover": {"contentFormat": ["markdown"]}}});
        editor.request("initialize", json!({"capabilities": capabilities}));
        editor
    }

    fn send_raw(&mut self, body: &str) {
        write!(self.input, "Content-Length: {}\r\n\r\n{body}", body.len()).unwrap();
    }

    fn notify(&mut self, method: &str, params: Json) {
        self.send_raw(&json!({"jsonrpc": "2.0", "method": method, "params": params}).to_string());
    }

    fn next(&mut self, is_wanted: impl Fn(&Json) -> bool) -> Json {
        while !self.unread.iter().any(&is_wanted) {
            self.unread
                .push(self.messages.recv_timeout(Duration::from_secs(120)).expect("the server says no more"));
        }
        self.unread.remove(self.unread.iter().position(is_wanted).unwrap())
    }

    fn request(&mut self, method: &str, params: Json) -> Json {
        self.requests += 1;
        let id = self.requests;
        self.send_raw(&json!({"jsonrpc": "2.0", "id": id, "method": method, "params": params}).to_string());
        self.next(|message| message["id"] == id)
    }

    fn uri(&self, name: &str) -> String {
        let path = self.folder.path().join(name).to_str().unwrap().replace('\\', "/");
        format!("file:///{}", path.trim_start_matches('/').replace(' ', "%20").replace('é', "%C3%A9"))
    }

    fn open(&mut self, name: &str, text: &str) {
        let document = json!({"uri": self.uri(name), "languageId": "", "version": 1, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": document}));
    }

    fn change(&mut self, name: &str, version: u64, change: Json) {
        let document = json!({"uri": self.uri(name), "version": version});
        self.notify("textDocument/didChange", json!({"textDocument": document, "contentChanges": [change]}));
    }

    fn diagnostics(&mut self, name: &str) -> Vec<Json> {
        let uri = self.uri(name);
        self.next(|message| message["params"]["uri"] == uri)["params"]["diagnostics"]
            .as_array()
            .unwrap()
            .clone()
    }

    /// Closes the file afterwards, so that the next question is not answered from this text.
    fn ask(&mut self, method: &str, name: &str, text: &str) -> Json {
        let ((text, position), document) = (marked(text), json!({"uri": self.uri(name)}));
        self.open(name, &text);
        let params =
            json!({"textDocument": document, "position": position, "context": {"includeDeclaration": true}});
        let mut response = self.request(&format!("textDocument/{method}"), params);
        self.notify("textDocument/didClose", json!({"textDocument": document}));
        response["result"].take()
    }

    fn hover(&mut self, name: &str, text: &str) -> String {
        self.ask("hover", name, text)["contents"]["value"].as_str().unwrap_or("").into()
    }

    fn places(&mut self, method: &str, name: &str, text: &str) -> Vec<String> {
        self.ask(method, name, text).as_array().into_iter().flatten().map(place).collect()
    }

    fn completions(&mut self, name: &str, text: &str) -> Vec<String> {
        let items = self.ask("completion", name, text);
        items.as_array().unwrap().iter().map(|item| item["label"].as_str().unwrap().into()).collect()
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        _ = self.input.write_all(b"Content-Length: 17\r\n\r\n{\"method\":\"exit\"}");
        _ = self.server.wait();
    }
}

#[test]
fn problems_are_placed_in_utf16_whatever_the_line_ends() {
    let mut editor = Editor::new(&[]);
    for (name, text, words, severity) in [
        ("a.lisp", "; é\r\n(print \"😀é\" ‸])\r\n", "does not match", 1),
        ("b.lisp", "(print \"😀\")\r\n(if \"😀\" ‸1 2)", "block", 2),
        ("a.sld", "\u{feff}(car '😀) ‸)", "closes nothing", 1),
        ("a.cell", "\"é\r\n😀\"; x = ‸#;", "unexpected", 1),
        ("b.cell", "// é\r\nInt f(Int n) = length(\"😀\") + f(‸1.5);", "wrong type", 1),
    ] {
        let (text, position) = marked(text);
        editor.open(name, &text);
        let found = &editor.diagnostics(name)[0];
        assert!(found["message"].as_str().unwrap().contains(words), "{found}");
        assert_eq!((&found["range"]["start"], &found["severity"]), (&position, &json!(severity)), "{name}");
    }
}

#[test]
fn edits_are_checked_and_nothing_is_run() {
    let mut editor = Editor::new(&[]);
    let trap = editor.folder.path().join("made.txt");
    editor.open(
        "a.lisp",
        &format!("(create {:?})\r\n(print \"😀\" 1\r\n(while {{true}})", trap.to_str().unwrap()),
    );
    assert_eq!(editor.diagnostics("a.lisp").len(), 1);
    let end = json!({"line": 1, "character": 99});
    editor.change("a.lisp", 2, json!({"range": {"start": end, "end": end}, "text": ")"}));
    assert_eq!(editor.diagnostics("a.lisp"), Vec::<Json>::new());
    assert!(!trap.exists());
}

#[test]
fn an_unsaved_edit_is_felt_across_a_project() {
    let library = "/// Doubles.\nInt twice(Int n) = 2 * n;\n";
    let main = "Main(String* args) {\n  Print(_print_(twice(3)));\n}\n";
    let mut editor = Editor::new(&[
        ("project.txt", "main.cell\nlib one.cell\n"),
        ("main.cell", main),
        ("lib one.cell", library),
    ]);
    editor.open("lib one.cell", library);
    assert!(editor.diagnostics("lib one.cell").is_empty());
    editor.change("lib one.cell", 2, json!({"text": "Float twice(Float n) = 2.0 * n;"}));
    assert_eq!(editor.diagnostics("main.cell")[0]["range"]["start"], json!({"line": 1, "character": 22}));
    editor.notify("textDocument/didClose", json!({"textDocument": {"uri": editor.uri("lib one.cell")}}));
    assert!(editor.diagnostics("main.cell").is_empty());
    let main = main.replace("twice", "tw‸ice");
    assert_eq!(editor.places("definition", "main.cell", &main), ["lib%20one.cell:1:4"]);
    assert_eq!(editor.places("references", "main.cell", &main), ["main.cell:1:16", "lib%20one.cell:1:4"]);
    assert_eq!(editor.hover("main.cell", &main), "```typed-cell\nInt twice(Int n)\n```\n\nDoubles.");
}

#[test]
fn a_project_is_found_in_a_neighbouring_folder() {
    let mut editor = Editor::new(&[]);
    for (name, text) in [
        ("app/projects/broken.txt", "../lib/a.cell\nabsent.cell\nalso-absent.cell"),
        ("app/projects/whole.txt", "../lib/a.cell\nb.cell"),
        ("app/b.cell", "Int two = 2;"),
        ("lib/a.cell", ""),
    ] {
        let path = editor.folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).and_then(|()| fs::write(path, text)).unwrap();
    }
    assert_eq!(editor.places("definition", "lib/a.cell", "Int x = t‸wo;"), ["b.cell:0:4"]);
}

#[test]
fn hover_gives_help_or_a_type() {
    let mut editor = Editor::new(&[]);
    for (name, text, expected) in [
        ("a.lisp", "(list-m‸ap xs f)", "(list-map list function)"),
        ("a.lisp", "; Twice it.\n(func 'double 'n {[n * 2]})\n(dou‸ble 1)", "(double n)\n```\n\nTwice it."),
        ("a.lisp", "(func 'f 'car {(c‸ar 1)})", "car, a parameter"),
        ("a.sld", "(c‸dr '(a))", "The cells after the first"),
        ("a.cell", "print(fir‸st(pair(1, 2)));", "first item of a list"),
        ("a.cell", "x = con‸cat(\"a\", \"b\");", "concat("),
        ("b.cell", "Int f(Maybe[Int] m) = if m != nothing then value(‸m) else 0;", "m : just(Int)"),
        ("b.cell", "Int f(Maybe[Int] m) = if ‸m != nothing then value(m) else 0;", "m : Maybe[Int]"),
        ("b.cell", "Float f(Int n) = n ‸* 1.5;", "\nFloat\n"),
        ("b.cell", "Int f((x: Int, y: Float) p) = |(p.‸y, 1)|;", "\nFloat\n"),
        ("b.cell", "Int* f(Int* xs) = rev‸erse(xs);", "⇒"),
    ] {
        let hover = editor.hover(name, text);
        assert!(hover.contains(expected), "{text}: {hover}");
    }
    assert_eq!(editor.hover("a.lisp", "'(c‸ar 1) ; car"), "");
}

#[test]
fn a_name_leads_to_the_definition_that_is_in_scope() {
    let mut editor = Editor::new(&[("shapes.lisp", "(func 'square 'x {[x * x]})\n(dict 'area square)")]);
    let schema = "schema Shop {\n  total : Int = 0;\n  sale(Int) price : Int;\n}\n";
    for (name, text, expected) in [
        ("a.lisp", "(def 'x 1) (func 'f 'x {‸x})", "a.lisp:0:21"),
        ("a.lisp", "(def 'x 1) (func 'f 'y {(mutate '‸x + y)})", "a.lisp:0:6"),
        ("a.lisp", "(func 'f {(‸g)}) (define g (lambda () 1))", "a.lisp:0:24"),
        ("a.lisp", "(def 'x 1) (with 'x ‸x {x})", "a.lisp:0:6"),
        ("a.lisp", "(def 'shapes (import \"sh‸apes.lisp\"))", "shapes.lisp:0:0"),
        ("a.lisp", "(def 'shapes (import \"shapes.lisp\")) (shapes.ar‸ea 2)", "shapes.lisp:0:7"),
        ("a.sld", "(define f (lambda (a b) (cons ‸b a)))", "a.sld:0:21"),
        ("a.cell", "n = 1; f = {n = ‸n + 1; n;};", "a.cell:0:0"),
        ("a.cell", "n = 1; f = {n = n + 1; ‸n;};", "a.cell:0:12"),
        ("b.cell", "Int f(Int n) = 1;\nInt f(Float n) = 2;\nInt g = ‸f(1.5);", "b.cell:1:4"),
        ("b.cell", "type Id = Int;\nI‸d one = 1;", "b.cell:0:5"),
        ("b.cell", "Int* f(Int* s) = (x : x <- s) & (‸x : x <- s);", "b.cell:0:37"),
        ("b.cell", "Int f(Int n) { t = 0; t = t + n; return ‸t; }", "b.cell:0:15"),
        ("b.cell", &format!("{schema}Shop.reset {{ set to‸tal = 0; }}"), "b.cell:1:2"),
        (
            "b.cell",
            &format!("{schema}Main(String* args) {{ shop : Shop; x = shop.pr‸ice(1); }}"),
            "b.cell:2:12",
        ),
    ] {
        assert_eq!(editor.places("definition", name, text), [expected], "{text}");
    }
    let uses = editor.places("references", "a.lisp", "(def '‸x 1) (func 'f 'x {x}) (set 'x [x + 1]) '(x)");
    assert_eq!(uses, ["a.lisp:0:6", "a.lisp:0:34", "a.lisp:0:37"]);
}

#[test]
fn the_prologue_can_be_gone_into() {
    let mut editor = Editor::new(&[]);
    for (name, text, expected) in [
        ("a.cell", "x = pa‸ir(1, 2);", "pair = "),
        ("b.cell", "Int* f(Int* xs) = rev‸erse(xs);", "reverse("),
        ("b.cell", "May‸be[Int] x = nothing;", "Maybe["),
        ("a.lisp", "(list-m‸ap xs f)", "(list-map "),
        ("a.sld", "(c‸ar x)", "(car "),
    ] {
        let found = editor.ask("definition", name, text)[0].take();
        let uri = percent_encoding::percent_decode_str(found["uri"].as_str().unwrap()).decode_utf8().unwrap();
        let file =
            fs::read_to_string(&uri[if cfg!(windows) { "file:///" } else { "file://" }.len()..]).unwrap();
        let [line, character] =
            ["line", "character"].map(|key| found["range"]["start"][key].as_u64().unwrap() as usize);
        assert!(file.lines().nth(line).unwrap()[character..].starts_with(expected), "{text}: {found}");
    }
}

#[test]
fn half_typed_code_is_completed() {
    let mut editor = Editor::new(&[]);
    for (name, text, wanted, unwanted) in [
        (
            "a.lisp",
            "(func 'f 'size {\n  (print (s‸\n(func 'later 'secret {1})\n(def 'sum 1)",
            "size sum string-len",
            "secret",
        ),
        ("a.lisp", "(def 'name \"oops)\n(func 'f 'note {[n‸ + ]})", "name note not", "nothing"),
        ("a.sld", "(define cat (lambda (cow) (c‸\n(define cub 'a)", "cat cow cub cons", "ceil"),
        ("a.cell", "f = {:(left)\n    print(l‸\n};\nlast = 1;\ng = {:(lost) 1;};", "left last list1", "lost"),
        (
            "b.cell",
            "Int f(Int size) {\n  sum = 0;\n  return (s‸ +\n}\nInt square(Int secret) = 1;",
            "size sum square sort",
            "secret",
        ),
        ("b.cell", "Int f(Int size) = if s‸\nInt square(Int secret) = 1;", "size square", "secret"),
        ("b.cell", "type Point = p(x: Int, y: Int);\nInt f(Point a) {\n  n = a.‸\n}", "x y", "f"),
        (
            "b.cell",
            "schema Shop { total : Int = 0; }\nMain(String* args) {\n  shop : Shop;\n  Print(shop.‸);\n}",
            "total",
            "args",
        ),
    ] {
        let offered = editor.completions(name, text);
        assert!(wanted.split(' ').all(|it| offered.iter().any(|other| other == it)), "{text}: {offered:?}");
        assert!(!offered.iter().any(|it| it == unwanted), "{text}");
    }
}

#[test]
fn an_outline_nests_and_survives_a_broken_definition() {
    fn names(symbols: &Json) -> String {
        let name = |it: &Json| {
            format!(
                "{}{}",
                it["name"].as_str().unwrap(),
                it.get("children").map_or("".into(), |it| format!("({})", names(it)))
            )
        };
        symbols.as_array().unwrap().iter().map(name).collect::<Vec<_>>().join(" ")
    }
    let mut editor = Editor::new(&[]);
    for (name, text, expected) in [
        ("a.lisp", "(def 'a 1 'b 2)\n(func 'f 'x {(def 'y 1) (func 'g {\n(define h 1)", "a b f(g) h"),
        ("a.sld", "(define a '(b)))\n(define f (lambda (x) x))", "a f"),
        ("a.cell", "a = 1\nf = {:(x) g = {x;}; @ };", "a f(g)"),
        (
            "b.cell",
            "type A = ;;\nschema Shop { n : Int = 0; }\nShop.up { set n = }\nInt f(Int n) { return g; Int g = 1; }",
            "Shop(n) Shop.up f(g)",
        ),
    ] {
        assert_eq!(names(&editor.ask("documentSymbol", name, text)), expected);
    }
}

#[test]
fn every_cut_of_an_example_gets_answers() {
    let mut editor = Editor::new(&[]);
    for program in ["lisp", "sild", "cell", "typed-cell"]
        .iter()
        .flat_map(|it| crate::support::programs(&format!("examples/{it}")))
    {
        let (text, name) =
            (fs::read_to_string(&program).unwrap(), program.file_name().unwrap().to_str().unwrap());
        let cuts: Vec<usize> =
            text.char_indices().map(|(at, _)| at).skip(text.len() / 2).step_by(text.len() / 24).collect();
        for pair in cuts.windows(2) {
            let outline =
                editor.ask("documentSymbol", name, &format!("{}{}", &text[..pair[0]], &text[pair[1]..]));
            assert!(!outline.as_array().unwrap().is_empty(), "{name} without {pair:?}");
        }
    }
}

#[test]
fn a_malformed_message_gets_an_error_and_the_server_goes_on() {
    let mut editor = Editor::start();
    assert_eq!(editor.request("textDocument/hover", json!({}))["error"]["code"], -32002);
    editor.request("initialize", json!(7));
    for (body, code) in
        [("{\"id\":", -32700), ("", -32700), ("[]", -32600), (r#"{"id":{},"method":"shutdown"}"#, -32600)]
    {
        editor.send_raw(body);
        assert_eq!(editor.next(|it| it.get("id") == Some(&Json::Null))["error"]["code"], code, "{body}");
    }
    for header in ["Content-Length: many\r\n\r\n", "Hello\r\n\r\n{}", "Content-Length: 99999999999\r\n\r\n"] {
        editor.input.write_all(header.as_bytes()).unwrap();
        assert_eq!(editor.next(|it| it.get("id") == Some(&Json::Null))["error"]["code"], -32700, "{header}");
    }
    assert_eq!(editor.request("textDocument/hover", json!({"position": -1}))["error"]["code"], -32602);
    assert_eq!(editor.request("textDocument/rename", json!({}))["error"]["code"], -32601);
    editor.notify("textDocument/didOpen", json!(3));
    editor.next(|message| message["method"] == "window/logMessage");
    assert!(editor.hover("a.lisp", "(c‸ar x)").contains("first item"));
    assert_eq!(editor.request("shutdown", Json::Null).get("result"), Some(&Json::Null));
    assert_eq!(editor.request("shutdown", Json::Null)["error"]["code"], -32600);
    editor.notify("exit", Json::Null);
    assert_eq!(editor.server.wait().unwrap().code(), Some(0));
}

#[test]
fn an_editor_is_sent_only_what_it_says_that_it_understands() {
    let (mut able, mut plain) = (Editor::new(&[]), Editor::start());
    plain.request("initialize", json!({"capabilities": {}}));
    for (editor, markup, has_fence, kind) in
        [(&mut able, "markdown", true, 23), (&mut plain, "plaintext", false, 5)]
    {
        let contents = editor.ask("hover", "a.lisp", "(pr‸int 1)")["contents"].take();
        assert_eq!(contents["kind"], markup);
        assert_eq!(contents["value"].as_str().unwrap().contains("```"), has_fence);
        assert_eq!(editor.ask("documentSymbol", "a.cell", "type Colour = red, green;‸")[0]["kind"], kind);
    }
}
