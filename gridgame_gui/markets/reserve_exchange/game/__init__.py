"""The benefit game between the areas, whose values come from the bilevel program."""
