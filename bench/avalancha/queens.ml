type nat = Z | S of nat

let rec add (x : nat) (y : nat) : nat = match x with Z -> y | S x -> S (add x y)
let rec same (x : nat) (y : nat) : bool = match (x, y) with Z, Z -> true | S x, S y -> same x y | _ -> false

let rec safe (q : nat) (gap : nat) : nat list -> bool = function
  | [] -> true
  | p :: ps -> (not (same q p || same q (add gap p) || same p (add gap q))) && safe q (S gap) ps

let rec place (size : nat) (rows : nat) (placed : nat list) (even : bool) : bool =
  match rows with Z -> not even | S rows -> attempt size rows size placed even

and attempt (size : nat) (rows : nat) (column : nat) (placed : nat list) (even : bool) : bool =
  match column with
  | Z -> even
  | S q -> attempt size rows q placed (if safe q (S Z) placed then place size rows (q :: placed) even else even)

let eleven : nat = S (S (S (S (S (S (S (S (S (S (S Z))))))))))
let () = print_endline (if place eleven eleven [] true then "Even" else "Odd")
