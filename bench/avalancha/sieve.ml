type nat = Z | S of nat
type cell = Open | Struck

let rec strike (step : nat) (left : nat) (cells : cell list) : cell list =
  match (left, cells) with
  | _, [] -> []
  | Z, _ :: r -> Struck :: strike step step r
  | S n, c :: r -> c :: strike step n r

let rec sieve (step : nat) (cells : cell list) (even : bool) : bool =
  match cells with
  | [] -> even
  | Open :: r -> sieve (S step) (strike step step r) (not even)
  | Struck :: r -> sieve (S step) r even

let () = print_endline (if sieve (S Z) (List.init 20000 (fun _ -> Open)) true then "True" else "False")
