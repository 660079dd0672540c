# Every target fetches or installs what it needs. All that is built goes into build/.
PYTHON ?= python3
PREFIX ?= /usr/local
export PYTHON

VERSION := $(shell sed -n 's/^.define PALC_VERSION_[A-Z]* //p' include/palc.h | paste -sd.)
SONAME := libpalc.so.$(firstword $(subst ., ,$(VERSION)))
LIBRARY := build/lib/libpalc.so.$(VERSION)
OPENBLAS := $(CURDIR)/build/openblas/libopenblas.a
NEED := sh tools/need.sh
GO := CGO_ENABLED=1 CGO_LDFLAGS='"$(OPENBLAS)" -lm' build/bin/go
PY := build/venv/bin/python
WRAPPED := blas_memory_alloc blas_memory_free getenv pthread_create

.PHONY: lib python clean
.DELETE_ON_ERROR:

lib: $(LIBRARY)

build/bin/go:
	@$(NEED) gcc 'command -v cc' libc6-dev 'echo "#include <stdio.h>" | cc -E -' ca-certificates 'test -d /etc/ssl/certs'
	sh tools/find-go.sh build/bin

build/openblas/libopenblas.a:
	sh tools/fetch-openblas.sh build/openblas

build/libpalc.a: go.mod include/palc.h $(shell find capi core internal -type f ! -name '*_test.go' ! -path '*/testdata/*') \
		| build/bin/go build/openblas/libopenblas.a
	$(GO) build -tags openblas -trimpath -buildvcs=false -buildmode=c-archive -o $@ ./capi
	@touch $@

# The version script hides Go and OpenBLAS from the host. Go cannot be unloaded, hence nodelete.
$(LIBRARY): build/libpalc.a capi/exports.map
	@mkdir -p $(@D)
	$(CC) -shared -o $@ -Wl,--whole-archive $< -Wl,--no-whole-archive build/openblas/libopenblas.a -lm -pthread \
		-Wl,-soname,$(SONAME),--version-script=capi/exports.map,-z,nodelete,-z,defs,-z,noexecstack,--strip-debug \
		$(WRAPPED:%=-Wl,--wrap=%)
	ln -sf $(@F) build/lib/$(SONAME)
	ln -sf $(SONAME) build/lib/libpalc.so

python: lib
	@ln -sf ../../../$(LIBRARY) bindings/python/palc/libpalc.so

clean:
	rm -rf build bindings/python/palc/libpalc.so
