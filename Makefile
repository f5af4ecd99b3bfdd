CARGO ?= cargo
# The `isabelle` program. The tests read it from the environment, as `hsl certify` does.
ISABELLE ?= isabelle
export ISABELLE

CERTIFICATE = build/certificate

.PHONY: build test lint check check-tools bench certificate isabelle clean

build:
	$(CARGO) build --release

# Needs only Rust.
test:
	$(CARGO) test

lint:
	$(CARGO) fmt --check
	$(CARGO) clippy --all-targets -- -D warnings

# Has Isabelle re-check the examples, then runs the tests that need Isabelle: the ignored ones.
check: certificate
	$(CARGO) test --lib --test it -- --ignored --test-threads=1 --skip tools::

# Needs Neovim, pdflatex, pdftotext and Node.js.
check-tools:
	$(CARGO) test --test it -- --ignored tools::
	cd editors/vscode && npm install --no-audit --no-fund && npm run check

# Prints the figures of docs/performance.md. ONLY=peers, say, picks one of its groups.
bench:
	$(CARGO) bench --bench targets -- $(ONLY)

certificate: isabelle
	$(CARGO) run --quiet -- export examples library tests/corpus/search tests/corpus/hard tests/corpus/invariants -o $(CERTIFICATE)
	"$(ISABELLE)" build -v -D $(CERTIFICATE)

isabelle:
	@"$(ISABELLE)" version >/dev/null 2>&1 || { \
	  echo "Isabelle was not found. Get the official release from https://isabelle.in.tum.de/," >&2; \
	  echo "then put its bin folder on PATH, or set ISABELLE to its bin/isabelle." >&2; \
	  exit 1; }

clean:
	$(CARGO) clean
	rm -rf build
