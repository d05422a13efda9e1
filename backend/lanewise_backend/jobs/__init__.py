"""Work that outlasts a request. The database holds the truth; the broker only wakes workers."""
