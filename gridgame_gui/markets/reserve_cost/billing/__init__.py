"""The bill: comparison runs find what each cause adds to the reserve cost, and the causers are charged."""
