{-# LANGUAGE Strict #-}

data Nat = Z | S Nat deriving (Eq)

add :: Nat -> Nat -> Nat
add Z y = y
add (S x) y = S (add x y)

safe :: Nat -> Nat -> [Nat] -> Bool
safe _ _ [] = True
safe q gap (p : ps) = not (q == p || q == add gap p || p == add gap q) && safe q (S gap) ps

place :: Nat -> Nat -> [Nat] -> Bool -> Bool
place _ Z _ isEven = not isEven
place size (S rows) placed start = attempt size start
  where
    attempt Z isEven = isEven
    attempt (S q) isEven = attempt q (if safe q (S Z) placed then place size rows (q : placed) isEven else isEven)

main :: IO ()
main = putStrLn (if place eleven eleven [] True then "Even" else "Odd")
  where
    eleven = iterate S Z !! 11
