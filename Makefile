# Each target installs what it needs first; see scripts/setup.sh.
CARGO = $(shell scripts/setup.sh env) cargo
WIDOM = target/release/widom
VENV = .venv/bin

.PHONY: run build test lint validate bench test-checked test-arm test-slurm test-mpich test-paraview test-kills test-large setup

run: build
	$(WIDOM) run configs/shock-column.toml --output output/shock-column --overwrite

build: setup
	$(CARGO) build --release --locked

test: build .venv/tests
	scripts/setup.sh tests
	$(CARGO) test --release --locked
	$(VENV)/pytest -q tests/python
	$(WIDOM) validate --quick --output target/validation

lint: setup .venv/tests
	$(CARGO) fmt --check
	$(CARGO) clippy --locked --all-targets -- -D warnings
	$(VENV)/ruff check .
	$(VENV)/ruff format --check .
	$(VENV)/mypy benches scripts

validate: build
	$(WIDOM) validate

bench: build .venv/benches
	$(VENV)/python benches/compare.py
	$(VENV)/python benches/features.py

test-checked: setup
	scripts/setup.sh tests
	$(CARGO) test --locked

test-arm: build
	scripts/setup.sh arm
	tests/arm/run.sh

test-slurm: build
	scripts/setup.sh slurm
	tests/slurm/run.sh

test-mpich: build
	scripts/setup.sh tests
	scripts/setup.sh mpich
	tests/mpich/run.sh

test-paraview: build .venv/tests
	scripts/setup.sh paraview
	$(VENV)/pytest -q tests/paraview

test-kills: setup
	scripts/setup.sh tests
	WIDOM_KILLS=50 $(CARGO) test --release --locked --test product kills -- --nocapture

test-large: setup
	$(CARGO) test --release --locked --test product 2_gib -- --ignored

setup:
	@scripts/setup.sh build

.venv/tests: tests/python/requirements.txt
.venv/benches: benches/requirements.txt
.venv/tests .venv/benches:
	scripts/setup.sh python
	python3 -m venv .venv
	$(VENV)/pip install --quiet --disable-pip-version-check -r $<
	touch $@
