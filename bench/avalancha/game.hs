{-# LANGUAGE Strict #-}
module Main (main) where

data List a = Nil | Cons a (List a)
data Mark = X | O | Free
data Tree = Over (List Mark) | Turn (List Mark) (List Tree)
data Value = Win | Loss | Draw deriving Show

each :: (a -> b) -> List a -> List b
each _ Nil = Nil
each f (Cons x xs) = Cons (f x) (each f xs)

other :: Mark -> Mark
other X = O
other _ = X

three :: Mark -> Mark -> Mark -> Bool
three X X X = True
three O O O = True
three _ _ _ = False

won :: List Mark -> Bool
won (Cons a (Cons b (Cons c (Cons d (Cons e (Cons f (Cons g (Cons h (Cons i _))))))))) =
  three a b c || three d e f || three g h i || three a d g || three b e h || three c f i || three a e i || three c e g
won _ = False

moves :: Mark -> List Mark -> List (List Mark)
moves _ Nil = Nil
moves p (Cons Free r) = Cons (Cons p r) (each (Cons Free) (moves p r))
moves p (Cons x r) = each (Cons x) (moves p r)

tree :: Mark -> List Mark -> Tree
tree p board = if won board then Over board else Turn board (each (tree (other p)) (moves p board))

better :: Value -> Value -> Value
better Win _ = Win
better _ Win = Win
better Loss b = b
better Draw _ = Draw

value :: Tree -> Value
value (Over _) = Loss
value (Turn _ Nil) = Draw
value (Turn _ trees) = best trees Loss
  where
    best Nil v = v
    best (Cons t ts) v = best ts (better v (case value t of { Win -> Loss; Loss -> Win; Draw -> Draw }))

rounds :: Int -> Mark -> List Mark -> List (List (List Value))
rounds 0 _ _ = Nil
rounds n p board = Cons (each (each (value . tree p) . moves (other p)) (moves p board)) (rounds (n - 1) (other p) board)

list :: (a -> String) -> List a -> String
list _ Nil = "Nil"
list shown (Cons x xs) = "Cons(" ++ shown x ++ ", " ++ list shown xs ++ ")"

main :: IO ()
main = putStrLn (list (list (list show)) (rounds 8 X (foldr Cons Nil (replicate 9 Free))))
