; Parses a CSV file of sales, with quoted fields, into records, and ranks the groups by their takings.
(def 'seed 12)
(func 'rand 'n {(set 'seed (mod [seed * 16807] 2147483647)) (mod seed n)})
(def 'regions (list "north" "south" "east" "west" "\"hills, upper\""))
(def 'items (list "rope" "\"nails, 40mm\"" "paint" "ladder" "\"brush, wide\"" "glue" "saw"))
(func 'make-row 'i {
  (string-join (list i regions.[(rand 5)] items.[(rand 7)] [1 + (rand 12)] [50 + (rand 2000)]) ",")})
(def 'file (string "id,region,item,count,price\n" (string-join (list-map (range 13000) make-row) "\n")))

(func 'split-row 'line {
  (def 'fields (list) 'field "" 'quoted false)
  (list-for (range (string-len line)) (lambda (i) {
    (def 'c (string-slice line i [i + 1]))
    (match
      {[c == "\""] (set 'quoted (not quoted))}
      {(&& [c == ","] (not quoted)) (mutate 'fields list-push field) (set 'field "")}
      {true (set 'field (string field c))})}))
  (list-push fields field)})

(func 'read-csv 'text {
  (def 'lines (string-split text "\n"))
  (def 'header (split-row lines.0))
  (list-map (list-slice lines 1) (lambda (line) {
    (def 'record (dict))
    (list-for (split-row line) (lambda (field) (mutate 'record dict-set header.[(dict-len record)] field)))
    record}))})

(func 'summarise 'records 'key-of {
  (def 'groups (dict))
  (list-for records (lambda (r) {
    (def 'key (key-of r))
    (def 'group (?? (groups key) (dict 'name key 'sales 0 'takings 0)))
    (mutate 'groups dict-set key
      (dict-set group 'sales [group.sales + 1] 'takings [group.takings + [(number r.count) * (number r.price)]]))}))
  (list-sort (dict-values groups) (lambda (a b) [a.takings > b.takings]))})

(def 'records (read-csv file))
(list-for (list (lambda (r) r.region) (lambda (r) r.item) (lambda (r) (string r.region "/" r.item))) (lambda (key-of) {
  (def 'ranked (summarise records key-of))
  (print (list-len ranked) "groups, best" ranked.0.name ranked.0.sales ranked.0.takings)}))
