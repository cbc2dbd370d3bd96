"""Adds the periods of a horizon into one game, for any kind of study that can value coalitions in a period.

A kind of study describes itself as a `market.PeriodMarket`, calls `game.solve_horizon`, and turns what that
returns into a result with `presentation.horizon_result`.
"""
