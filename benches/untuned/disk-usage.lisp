; Replays shell commands on a make-believe file system of nested dicts, and reports the biggest folders.
(def 'seed 86)
(func 'rand 'n {(set 'seed (mod [seed * 48271] 2147483647)) (mod seed n)})
(func 'pick 'items {(items (rand (list-len items)))})
(def 'folders (list "src" "docs" "music" "photos" "old" "work") 'endings (list "txt" "jpg" "mp3" "c"))

(func 'random-command {
  (def 'path (string-join (list-map (range [1 + (rand 4)]) (lambda (i) (pick folders))) "/"))
  (def 'file (string path "/file" (rand 5) "." (pick endings)))
  (def 'roll (rand 100))
  (cond [roll < 70] (string "write " file " " (rand 9000))
        [roll < 90] (string "rm " file)
        (string "du " path "/" (pick folders)))})

(func 'store 'folder 'path 'size {
  (if [(list-len path) == 1]
    {(dict-set folder path.0 size)}
    {(dict-set folder path.0 (store (?? (folder path.0) (dict)) (list-slice path 1) size))})})

(func 'child 'folder 'name {(or (folder name) {(error "no such file:" name)})})

(func 'erase 'folder 'path {
  (def 'inner (child folder path.0))
  (if [(list-len path) == 1]
    {(dict-remove folder path.0)}
    {(dict-set folder path.0 (erase inner (list-slice path 1)))})})

(func 'usage 'node {
  (if (number? node) {node} {(list-reduce (dict-values node) 0 (lambda (inner sum) [sum + (usage inner)]))})})

(def 'root (dict) 'measured 0 'failures 0)
(func 'execute 'line {
  (def 'words (string-split line " "))
  (def 'path (string-split words.1 "/"))
  (match
    {[words.0 == "write"] (mutate 'root store path (number words.2))}
    {[words.0 == "rm"] (mutate 'root erase path)}
    {[words.0 == "du"] (mutate 'measured + (usage (list-reduce path root (lambda (name node) (child node name)))))})})

(list-for (range 45000) (lambda (i)
  (try {(execute (random-command))} (lambda (message) (mutate 'failures + 1)))))

(def 'report (list))
(func 'walk 'folder 'prefix {
  (list-for (dict-keys folder) (lambda (name)
    (if (dict? (folder name)) {
      (def 'path (string prefix "/" name))
      (mutate 'report list-push (dict 'path path 'size (usage (folder name))))
      (walk (folder name) path)})))})
(walk root "")
(print (list-len report) "folders," measured "bytes measured," failures "failures")
(list-for (list-slice (list-sort report (lambda (a b) [a.size > b.size])) 0 3) (lambda (entry)
  (print entry.size entry.path)))
