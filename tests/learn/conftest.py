import pytest


class MemoryStore(dict):
    def has(self, key):
        return key in self

    def read(self, key):
        return self.get(key)

    def write(self, key, content):
        self[key] = content

    def list_kinds(self):
        return sorted(key.split("-")[0] for key in self)


@pytest.fixture
def store():
    return MemoryStore()


@pytest.fixture(autouse=True)
def learn_briefly(monkeypatch):
    monkeypatch.setattr("lanewise.learn.learner.SIMULATIONS", (64, 64))
    monkeypatch.setattr("lanewise.learn.embedding.ROUNDS", (10, 10))
