"""The tuned CPU path: loops compiled by Numba, and the backend that calls them."""
