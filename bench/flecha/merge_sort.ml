let rec numbers (n : int) (seed : int) : int list =
  if n = 0 then [] else (seed mod 100000) :: numbers (n - 1) (seed * 48271 mod 2147483647)

let rec merge (less : int -> int -> bool) (xs : int list) (ys : int list) : int list =
  match (xs, ys) with
  | [], rest | rest, [] -> rest
  | x :: xr, y :: yr -> if less y x then y :: merge less xs yr else x :: merge less xr ys

let rec deal (list : int list) (left : int list) (right : int list) : int list * int list =
  match list with [] -> (left, right) | x :: rest -> deal rest (x :: right) left

let rec sort (less : int -> int -> bool) (list : int list) : int list =
  match deal list [] [] with left, [] -> left | left, right -> merge less (sort less left) (sort less right)

let rec rounds (n : int) (hash : int) : int =
  if n = 0 then hash
  else rounds (n - 1) (List.fold_left (fun h x -> ((h * 31) + x) mod 1000000007) hash (sort ( < ) (numbers 20000 n)))

let () = print_int (rounds 100 0)
