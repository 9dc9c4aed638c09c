.PHONY: build test test-browser lint docs

build:
	cargo build --release --locked

test:
	cargo test --locked

# The viewer's page: ESLint, TypeScript's checker, and tests in headless Chromium.
# The binary is built as `make test` builds it, so that it is built only once.
test-browser:
	cargo test --locked --no-run --test suite
	tests/browser/run

lint:
	cargo fmt --check
	cargo clippy --locked --all-targets -- -D warnings

# The reference pages come from the documentation at each definition, and the tour's outputs from real runs.
docs:
	for language in lisp sild cell typed-cell; do \
	  cargo run --quiet -- reference --lang $$language > docs/reference/$$language.md || exit 1; \
	done
	UPDATE_DOCS=1 cargo test --quiet --test suite tour::
