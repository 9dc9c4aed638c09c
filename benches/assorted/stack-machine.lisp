; Assembles a program with labels for a little stack machine, and runs it to count Collatz steps.
(def 'source "
  push 0; store steps
  again: load n; push 1; equal; jumpif done
  load steps; push 1; add; store steps
  load n; push 2; mod; push 0; equal; jumpif even
  load n; push 3; mul; push 1; add; store n; jump again
  even: load n; push 2; div; store n; jump again
  done: load steps; halt")

(func 'assemble 'text {
  (def 'code (list) 'labels (dict))
  (list-for (string-split (string-replace text "\n" ";") ";") (lambda (line) {
    (def 'words (string-split line))
    (if (and words.0 {(string-find words.0 ":")}) {
      (mutate 'labels dict-set (string-replace words.0 ":" "") (list-len code))
      (mutate 'words list-slice 1)})
    (if words.0 {(mutate 'code list-push (dict 'op words.0 'arg words.1))})}))
  (list-map code (lambda (ins)
    (match
      {[ins.op == "push"] (dict-set ins 'arg (number ins.arg))}
      {(|| [ins.op == "jump"] [ins.op == "jumpif"]) (dict-set ins 'arg (labels ins.arg))}
      {true ins})))})

(def 'operators (dict 'add + 'mul * 'div / 'mod mod 'equal (lambda (a b) (if [a == b] {1} {0}))))
(def 'executed 0)

(func 'run 'code 'vars {
  (def 'stack (list) 'pc 0 'running true)
  (func 'push 'value {(mutate 'stack list-push value)})
  (func 'pop {
    (def 'top (list-last stack))
    (mutate 'stack list-pop)
    top})
  (while {running} {
    (def 'ins code.[pc])
    (def 'op ins.op)
    (mutate 'pc + 1)
    (mutate 'executed + 1)
    (match
      {[op == "push"] (push ins.arg)}
      {[op == "load"] (push (vars ins.arg))}
      {[op == "store"] (mutate 'vars dict-set ins.arg (pop))}
      {[op == "jump"] (set 'pc ins.arg)}
      {[op == "jumpif"] (if [(pop) != 0] {(set 'pc ins.arg)})}
      {[op == "halt"] (set 'running false)}
      {(dict-has? operators op)
        (def 'b (pop))
        (def 'a (pop))
        (push ((operators op) a b))}
      {true (error "unknown instruction" op)})})
  (pop)})

(def 'program (assemble source))
(def 'best 0 'best-start 0)
(list-for (range 1 1500) (lambda (n) {
  (def 'steps (run program (dict 'n n)))
  (if [steps > best] {(set 'best steps 'best-start n)})}))
(print (list-len program) "instructions," executed "executed")
(print best-start "takes" best "steps")
