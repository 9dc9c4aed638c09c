; Compiles a letter with fields, filters, conditions and loops, and fills it in for many customers.
(def 'letter "Dear {{name|title}},
{{if overdue}}Your account {{account|pad}} is overdue. {{end}}You ordered:
{{each items}} - {{count}} x {{product|upper}} at {{price|money}}
{{end}}Total for {{name|upper}}: {{total|money}}")

(func 'pad 'value 'width {
  (def 'text (string value))
  (string (string-repeat "0" (max 0 [width - (string-len text)])) text)})
(func 'capital 'word {(string (string-upper (string-slice word 0 1)) (string-slice word 1))})
(def 'filters (dict
  'upper string-upper
  'title (lambda (text) (string-join (list-map (string-split text) capital) " "))
  'pad (lambda (n) (pad n 8))
  'money (lambda (cents) (string "$" (floor [cents / 100]) "." (pad (mod cents 100) 2)))))

(func 'compile 'text {
  (def 'pos 0)
  (func 'parse-block {
    (def 'nodes (list) 'done false)
    (while {(not done)} {
      (def 'start (string-find text "{{" pos))
      (mutate 'nodes list-push (dict 'kind 'text 'text (string-slice text pos (?? start (string-len text)))))
      (if (none? start) {(set 'done true)} {
        (def 'stop (string-find text "}}" start))
        (def 'words (string-split (string-replace (string-slice text [start + 2] stop) "|" " ")))
        (set 'pos [stop + 2])
        (match
          {[words.0 == "end"] (set 'done true)}
          {(|| [words.0 == "if"] [words.0 == "each"])
            (mutate 'nodes list-push (dict 'kind words.0 'name words.1 'body (parse-block)))}
          {true (mutate 'nodes list-push (dict 'kind 'field 'name words.0 'filter words.1))})})})
    nodes})
  (parse-block)})

(func 'render 'nodes 'data {
  (string-join (list-map nodes (lambda (node)
    (match
      {[node.kind == 'text] node.text}
      {[node.kind == 'field]
        (if node.filter {((filters node.filter) (data node.name))} {(data node.name)})}
      {[node.kind == 'if] (if (data node.name) {(render node.body data)} {""})}
      {[node.kind == 'each] (string-join (list-map (data node.name) (lambda (item) (render node.body item))) "")}))) "")})

(def 'firsts (list "ann" "bilal" "chen" "dora" "emeka") 'lasts (list "van dyke" "okafor" "smith" "ito"))
(def 'products (list "kettle" "lamp" "door mat" "teapot" "cushion" "clock" "vase"))
(func 'customer 'i {
  (def 'items (list-map (range [1 + (mod i 4)]) (lambda (k)
    (dict 'product products.(mod [i + k] 7) 'count [1 + (mod [i * k] 3)] 'price [199 + (mod [i * 37 + [k * 501]] 4000)]))))
  (dict 'name (string firsts.(mod i 5) " " lasts.(mod i 4)) 'account [i * 13] 'overdue [(mod i 3) == 0] 'items items
        'total (list-reduce items 0 (lambda (item sum) [sum + [item.count * item.price]])))})

(def 'template (compile letter) 'size 0 'reminders 0)
(list-for (range 22000) (lambda (i) {
  (def 'text (render template (customer i)))
  (mutate 'size + (string-len text))
  (if (string-find text "overdue") {(mutate 'reminders + 1)})}))
(print (render template (customer 4521)))
(print size "characters," reminders "reminders")
