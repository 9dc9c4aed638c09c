.PHONY: build test lint docs

build:
	cargo build --release --locked

test:
	cargo test --locked

lint:
	cargo fmt --check
	cargo clippy --locked --all-targets -- -D warnings

# The reference pages come from the documentation at each definition.
docs:
	for language in lisp sild cell; do \
	  cargo run --quiet -- reference --lang $$language > docs/reference/$$language.md || exit 1; \
	done
