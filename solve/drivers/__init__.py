"""From a user's model to a result, for each kind of model. `dispatch` is the way in."""
