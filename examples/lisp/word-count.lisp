#!/usr/bin/env cellisp
; The commonest words of a file, or of standard input:  cellisp word-count.lisp word-count.in
(def 'text (read (if args.0 {(open args.0)} {stdin})))

(list-for (string-split ".,;:!?" "") (lambda (mark) (mutate 'text string-replace mark " ")))

(def 'counts (list-reduce (string-split (string-lower text)) (dict)
  (lambda (word counts) (dict-set counts word [(counts word) ?? 0 + 1]))))

(def 'ranked (list-sort (list-sort (dict-keys counts)) (lambda (a b) [(counts a) > (counts b)])))

(list-for (list-slice ranked 0 5)
  (lambda (word) (print (string-repeat "█" (counts word)) word)))
