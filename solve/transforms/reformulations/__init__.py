"""From the user's model to a plain minimising `Problem`. One module a feature, each opening with its mathematics."""
