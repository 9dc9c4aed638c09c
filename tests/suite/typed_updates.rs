//! Updates are made in place where that is safe, which no program may be able to tell.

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

#[test]
fn a_loop_sees_the_sequence_that_it_began_with_and_later_updates_are_in_place() {
    let program = "
        Main(String* args) {
          xs : Int*;
          xs = (i : i < 6);
          ys = (i : i < 6);
          for k < 3 {
            a = 0;
            for x <- xs { xs(5) := xs(5) + 10; a = a + x; }
            b = 0;
            for y <- ys b = b + y;
            if ys != () and () != ys
              ys(5) := b;
            Print(_print_((a, b)));
          }
        }";
    for options in [&["--no-check"][..], &["--no-check", "--no-shortcuts"]] {
        assert_eq!(script("a.cell", program, options).output(), "(15, 15)(75, 25)(135, 35)");
    }
    let core = script("a.cell", program, &["--no-check", "show", "core"]).output();
    assert!(core.contains("(with-item xs") && core.contains("(with-own-item ys"), "{core}");
}

const SETS_AND_MAPS: &str = "
Any alone(Int n) {
  s : [Int];
  m : [Int -> Int];
  s = [];
  m = [];
  for i < n {
    s = if s(mod(i, 300)) then _remove_(s, mod(i, 300)) else _insert_(s, mod(i, 300));
    m = _put_(m, mod(i, 200), if m(mod(i, 200), _) then m(mod(i, 200)) + 1 else 1);
    m = _drop_(m, 7);
  }
  return (|s|, |m|, m(0));
}

Any copied_late(Int n) {
  s : [Int];
  copy : [Int];
  s = [];
  copy = [];
  for i < n { s = _insert_(s, i); if i == 500 copy = s; }
  return (|copy|, |s|);
}

Any chosen_from_another(Int n) {
  s : [Int];
  other = [i : i <- (j : j < 400)];
  for i < 400 other = _insert_(other, -i);
  s = [];
  for i < n s = if i == 3 then other else _insert_(s, 1000 + i);
  return (|other|, |s|);
}

Any put_in_itself(Int n) {
  m : [Int -> Any];
  m = [];
  for i < n m = _put_(m, i, if i == 500 then m else 0);
  return (m(500) == [i -> 0 : i <- (j : j < 500)], |m|);
}

Main(String* args) { Print(_print_((alone(1000), copied_late(1000), chosen_from_another(1000), put_in_itself(1000)))); }
";

#[test]
fn a_set_or_a_map_is_changed_in_place_only_if_nothing_else_can_see_it() {
    let expected = "((200, 199, 5), (501, 1000), (799, 1795), (true, 1000))";
    assert_eq!(script("a.cell", SETS_AND_MAPS, &[]).output(), expected);
    assert_eq!(script("a.cell", SETS_AND_MAPS, &["show", "core"]).output().matches("~unshared").count(), 5);
}

#[test]
fn a_set_that_was_asked_for_an_element_does_not_keep_those_that_it_has_lost() {
    let program = "
        Int* row(Int r, Int i) = (r * 1000000 + i * 1000 + j : j < 500);
        [Int*] last_one(Int r) {
          s : [Int*];
          s = [];
          for i < 100 s = _insert_(s, row(r, i));
          first = _any_(s);
          for i = 1..100 s = _remove_(s, row(r, i));
          return s;
        }
        Main(String* args) { Print(_print_(sum((|s| : s <- (last_one(r) : r < 30))))); }";
    assert_eq!(script("a.cell", program, &["--max-memory", "3"]).output(), "30");
}
