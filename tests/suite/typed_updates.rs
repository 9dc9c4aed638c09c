//! `xs(i) := v` is made in place where that is safe, which no program may be able to tell.

use crate::support::script;

const PROGRAM: &str = "
Int* kept(Int* xs) = xs;

Any alone(Int n) {
  xs : Int*;
  xs = (0 : i < n);
  for i < n { xs(i) := i * 1000; xs = (xs | i); xs(n + i) := xs(i) - 1; }
  return (xs(n - 1), xs(2 * n - 1), |xs|);
}

Any copied_each_turn(Int n) {
  xs : Int*;
  xs = (0 : i < n);
  history = ();
  for i < n { xs(i) := 1; history = (history | xs); }
  return (sum(h) : h <- history);
}

Any copied_on_one_branch(Int n) {
  xs : Int*;
  xs = (0 : i < n);
  ys = ();
  for i < n {
    xs(i) := 1;
    if i == 5 ys = kept(xs);
  }
  return (sum(ys), sum(xs));
}

Any renewed_on_one_branch(Int* given) {
  xs : Int*;
  xs = given;
  for i < |given| {
    if i == 7 xs = (x : x <- xs);
    xs(i) := 1;
  }
  return (sum(given), sum(xs));
}

Any rows(Int n) {
  row : Int*;
  above = (1 : i < n);
  for k < 4 {
    row = (1 : i < n);
    for i = 1..n row(i) := row(i - 1) + above(i);
    above = row;
  }
  return above(n - 1);
}

Any sliced(Int n) {
  xs : Int*;
  xs = (0 : i < n);
  front = take(xs, n - 1);
  for i < n xs(i) := 1;
  return (sum(front), sum(xs));
}

Main(String* args) {
  for k < 3
    Print(_print_((alone(12), copied_each_turn(10), copied_on_one_branch(12), renewed_on_one_branch((0 : i < 12)), rows(10), sliced(12))) & \"\\n\");
}";

#[test]
fn an_update_never_shows_through_another_name() {
    let line = "((11000, 10999, 24), (1, 2, 3, 4, 5, 6, 7, 8, 9, 10), (6, 12), (0, 12), 715, (0, 12))\n";
    for options in [&["--no-check"][..], &["--no-check", "--gc-stress"], &["--no-check", "--no-shortcuts"]] {
        assert_eq!(script("a.cell", PROGRAM, options).output(), line.repeat(3));
    }
    let core = script("a.cell", PROGRAM, &["--no-check", "show", "core"]).output();
    assert_eq!(core.matches("with-own-item").count(), 3, "only those in `alone` and `rows`:\n{core}");
}
