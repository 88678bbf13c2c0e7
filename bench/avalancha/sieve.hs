{-# LANGUAGE Strict #-}

data Nat = Z | S Nat

data Cell = Open | Struck

data Cells = Nil | Cons Cell Cells

strike :: Nat -> Nat -> Cells -> Cells
strike _ _ Nil = Nil
strike step Z (Cons _ r) = Cons Struck (strike step step r)
strike step (S n) (Cons c r) = Cons c (strike step n r)

sieve :: Nat -> Cells -> Bool -> Bool
sieve _ Nil isEven = isEven
sieve step (Cons Open r) isEven = sieve (S step) (strike step step r) (not isEven)
sieve step (Cons Struck r) isEven = sieve (S step) r isEven

main :: IO ()
main = print (sieve (S Z) (iterate (Cons Open) Nil !! 20000) True)
