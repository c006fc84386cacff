# make install, make uninstall and make deb.

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib

SONAME := librealqe.so.$(firstword $(subst ., ,$(VERSION)))
SHARED_LIBRARY := librealqe.so.$(VERSION)
OBJCOPY ?= objcopy
STAGE := $(BUILD)/install

.PHONY: install uninstall deb lint-deploy

all: $(BUILD)/$(SHARED_LIBRARY)

$(BUILD)/$(SHARED_LIBRARY): $(BUILD)/librealqe.a deploy/librealqe.map
	@echo "LD $@"
	@$(CC) -shared $(CFLAGS) $(LDFLAGS) -Wl,-soname,$(SONAME) -Wl,--version-script=deploy/librealqe.map \
		-Wl,--whole-archive $< -Wl,--no-whole-archive -o $@ -Wl,--as-needed -Wl,--build-id $(CORE_LIBS)

# One object whose other symbols are local, so that they cannot clash with a program's own.
$(STAGE)/librealqe.a: $(BUILD)/librealqe.a
	@mkdir -p $(@D)
	@$(CC) -r -nostdlib -Wl,--whole-archive $< -Wl,--no-whole-archive -o $(@D)/librealqe.o
	@$(OBJCOPY) --wildcard --keep-global-symbol='rq_*' $(@D)/librealqe.o
	@rm -f $@
	@$(AR) rcs $@ $(@D)/librealqe.o

$(STAGE)/realqe.1: deploy/man/realqe.1.in deploy/man/write-page $(BUILD)/realqe $(BUILD)/realqe-service
	@mkdir -p $(@D)
	@deploy/man/write-page $(BUILD)/realqe $(VERSION) < $< > $@

# Each entry is MODE:SOURCE:TARGET, with the target under PREFIX or LIBDIR. Installing and uninstalling share them.
PREFIX_FILES = \
	755:$(BUILD)/realqe:bin/realqe \
	755:$(BUILD)/realqe-service:libexec/realqe/realqe-service \
	644:$(STAGE)/realqe.1:share/man/man1/realqe.1 \
	644:deploy/completions/realqe.bash:share/bash-completion/completions/realqe \
	644:deploy/completions/realqe.zsh:share/zsh/site-functions/_realqe \
	644:deploy/completions/realqe.fish:share/fish/vendor_completions.d/realqe.fish \
	$(foreach file,$(wildcard core/include/*.h core/include/realqe/*.h),644:$(file):$(file:core/%=%)) \
	$(foreach file,$(SCHEMAS),644:$(file):share/realqe/schema/$(notdir $(file)))
LIBDIR_FILES = \
	644:$(BUILD)/$(SHARED_LIBRARY):$(SHARED_LIBRARY) \
	644:$(STAGE)/librealqe.a:librealqe.a \
	644:$(STAGE)/realqe.pc:pkgconfig/realqe.pc
LIBRARY_LINKS = $(SONAME) librealqe.so
OWN_FOLDERS = libexec/realqe include/realqe share/realqe/schema share/realqe

entry_part = $(word $(1),$(subst :, ,$(2)))
install_files = $(foreach entry,$(2),install -D -m $(call entry_part,1,$(entry)) $(call entry_part,2,$(entry)) \
	"$(DESTDIR)$(1)/$(call entry_part,3,$(entry))";)
remove_files = rm -f $(foreach entry,$(2),"$(DESTDIR)$(1)/$(call entry_part,3,$(entry))")

install: all $(STAGE)/librealqe.a $(STAGE)/realqe.1
	@rm -f $(STAGE)/realqe.pc
	@sed -e 's|@PREFIX@|$(PREFIX)|; s|@LIBDIR@|$(LIBDIR)|; /^prefix=\|^libdir=/s/ /\\ /g' \
		-e 's|@VERSION@|$(VERSION)|; s|@LIBS@|$(strip $(CORE_LIBS))|' deploy/realqe.pc.in > $(STAGE)/realqe.pc
	@set -e; $(call install_files,$(PREFIX),$(PREFIX_FILES)) $(call install_files,$(LIBDIR),$(LIBDIR_FILES))
	@set -e; for link in $(LIBRARY_LINKS); do ln -sf $(SHARED_LIBRARY) "$(DESTDIR)$(LIBDIR)/$$link"; done
	@if [ -z "$(DESTDIR)" ] && [ "$$(id -u)" = 0 ] && grep -qsxF "$(LIBDIR)" /etc/ld.so.conf.d/*; then ldconfig; fi
	@echo "Installed realqe $(VERSION) in $(DESTDIR)$(PREFIX)"

uninstall:
	@$(call remove_files,$(PREFIX),$(PREFIX_FILES))
	@$(call remove_files,$(LIBDIR),$(LIBDIR_FILES)) $(foreach link,$(LIBRARY_LINKS),"$(DESTDIR)$(LIBDIR)/$(link)")
	@for folder in $(OWN_FOLDERS); do rmdir "$(DESTDIR)$(PREFIX)/$$folder" 2>/dev/null || true; done

deb:
	@deploy/install-packages build deb
	@$(MAKE) --no-print-directory $(PARALLEL) all
	@MAKE='$(MAKE)' deploy/deb/build-package $(BUILD) $(VERSION)

lint-deploy: deb
	@deploy/verify $(BUILD) $(VERSION)
