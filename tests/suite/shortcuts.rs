//! Places where the shortcuts reach a limit of their own, which generated programs are too small to meet.

use crate::support::script;

fn agrees(name: &str, program: &str, expected: &str) {
    for options in [&["--no-warnings"][..], &["--no-warnings", "--no-shortcuts"]] {
        assert_eq!(script(name, program, options).output(), expected, "{options:?}");
    }
}

fn repeated(count: usize, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect()
}

#[test]
fn a_function_may_have_more_variables_or_operands_than_there_are_registers() {
    for count in [240, 246, 247, 248, 249, 254, 255, 256, 300] {
        let (defines, names) =
            (repeated(count, |n| format!("(def 'v{n} 1)")), repeated(count, |n| format!(" (id v{n})")));
        let program = format!(
            "(func 'id 'x {{(def 'y x) y}}) (func 'count 'a {{a}})
             (func 'f {{{defines} (def 'i 0) (while {{[i < 3]}} {{(mutate 'i + v7)}}) [i + (id v0)]}})
             (func 'g {{(def 'v 1) (+ (count{ones}) {ones})}}) (func 'h {{{defines} (+{names})}})
             (list-for (range 3) (lambda (n) (write stdout (list (f) (g) (h) (apply count (range {count}))))))",
            ones = " (id v)".repeat(count)
        );
        agrees("a.lisp", &program, &format!("[4, {}, {count}, 0]", count + 1).repeat(3));
    }
}

#[test]
fn a_break_may_be_nested_deeper_than_fusing_goes() {
    let chain = repeated(70, |n| format!("if i == {} total = total + 1; else ", n + 100));
    let program = format!(
        "Int f(Int turn) {{ total = 0; for i < 1000 {{ {chain} if i > 500 break; }} return total; }}
         Main(String* args) {{ for n < 3 Print(_print_(f(n)) & \" \"); }}"
    );
    agrees("a.cell", &program, "70 70 70 ");
}

#[test]
fn running_loops_follow_a_change_to_a_name() {
    let program = "(func 'twice 'x {[x * 2]}) (def 'x 1)
        (func 'run {
          (list-for (range 3) (lambda (i) (list-for (list 1 2) (lambda (j) {
            (write stdout (string (twice [x + j]) \" \"))
            (match {[i + j == 2] (set 'twice (lambda (x) [x * 10]))} {[i + j == 3] (set '+ -)})
            (if [j == 2] {(eval '(def 'x 5)) (write stdout x)})}))))})
        (run)";
    agrees("a.lisp", program, "4 6 520 30 50 -10 5");
}

#[test]
fn a_block_that_calls_itself_last_takes_no_space() {
    let program = "(def 'n 0 'turn {(mutate 'n + 1) (if [n < 200000] {(turn)} {n})}) (print (turn))
        (func 'f {(def 'k 0 'again {(mutate 'k + 1) (if [k < 200000] again {k})}) (again)}) (print (f))";
    assert_eq!(script("a.lisp", program, &["--max-memory", "1"]).output(), "200000\n200000\n");
}
