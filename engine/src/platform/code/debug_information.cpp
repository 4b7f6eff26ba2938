#include "platform/code/debug_information.hpp"

#ifdef TAPLINE_HAS_LIBDW

#include "platform/shared_library.hpp"

#include <dwarf.h>
#include <elfutils/libdw.h>

namespace tapline::platform {
namespace {

struct Libdw {
    SystemLibrary library{"libdw.so.1", "libdw1", ErrorCode::load_failed};
    TAPLINE_BIND(dwarf_attr_integrate);
    TAPLINE_BIND(dwarf_begin);
    TAPLINE_BIND(dwarf_child);
    TAPLINE_BIND(dwarf_end);
    TAPLINE_BIND(dwarf_filesrc);
    TAPLINE_BIND(dwarf_formstring);
    TAPLINE_BIND(dwarf_formudata);
    TAPLINE_BIND(dwarf_get_units);
    TAPLINE_BIND(dwarf_getsrc_die);
    TAPLINE_BIND(dwarf_getsrcfiles);
    TAPLINE_BIND(dwarf_haspc);
    TAPLINE_BIND(dwarf_lineno);
    TAPLINE_BIND(dwarf_linesrc);
    TAPLINE_BIND(dwarf_siblingof);
    TAPLINE_BIND(dwarf_tag);
};

const Libdw& libdw() {
    static const Libdw loaded;
    return loaded;
}

std::string or_empty(const char* text) {
    return text == nullptr ? "" : text;
}

std::string text_in(Dwarf_Die& entry, unsigned name) {
    Dwarf_Attribute attribute{};
    return or_empty(libdw().dwarf_formstring(libdw().dwarf_attr_integrate(&entry, name, &attribute)));
}

Dwarf_Word number_in(Dwarf_Die& entry, unsigned name) {
    Dwarf_Attribute attribute{};
    Dwarf_Word number = 0;
    libdw().dwarf_formudata(libdw().dwarf_attr_integrate(&entry, name, &attribute), &number);
    return number;
}

/// Adds the inlined calls below `parent` that cover the address, from the outermost.
void find_inlined(Dwarf_Die& parent, Dwarf_Addr address, std::vector<Dwarf_Die>& calls) {
    Dwarf_Die child{};
    for (int end = libdw().dwarf_child(&parent, &child); end == 0;
         end = libdw().dwarf_siblingof(&child, &child)) {
        const int tag = libdw().dwarf_tag(&child);
        if (libdw().dwarf_haspc(&child, address) > 0) {
            if (tag == DW_TAG_inlined_subroutine) {
                calls.push_back(child);
            }
            find_inlined(child, address, calls);
            return;
        }
        if (tag == DW_TAG_namespace) {
            find_inlined(child, address, calls);
        }
    }
}

std::vector<StackFrame> frames_in(Dwarf_Die& unit, const CodeAddress& address) {
    std::vector<StackFrame> frames{{.address = address}};
    if (Dwarf_Line* line = libdw().dwarf_getsrc_die(&unit, address.offset)) {
        frames.back().file = or_empty(libdw().dwarf_linesrc(line, nullptr, nullptr));
        libdw().dwarf_lineno(line, &frames.back().line);
    }
    Dwarf_Files* files = nullptr;
    libdw().dwarf_getsrcfiles(&unit, &files, nullptr);
    std::vector<Dwarf_Die> calls;
    find_inlined(unit, address.offset, calls);
    for (; !calls.empty(); calls.pop_back()) {
        Dwarf_Die& call = calls.back();
        const std::string mangled = text_in(call, DW_AT_linkage_name);
        frames.back().signature = mangled.empty() ? text_in(call, DW_AT_name) : mangled;
        frames.push_back({.address = address,
                          .file = or_empty(libdw().dwarf_filesrc(files, number_in(call, DW_AT_call_file),
                                                                 nullptr, nullptr)),
                          .line = static_cast<int>(number_in(call, DW_AT_call_line))});
    }
    return frames;
}

} // namespace

DebugInformation::DebugInformation(const File& library) {
    try {
        dwarf_.reset(libdw().dwarf_begin(library.descriptor(), DWARF_C_READ), libdw().dwarf_end);
    } catch (const Error&) { // NOLINT(bugprone-empty-catch): a stack is of use without its lines.
    }
}

std::vector<StackFrame> DebugInformation::frames_at(const CodeAddress& address) const {
    // Each unit is asked, because Clang writes no index of addresses.
    Dwarf_CU* unit = nullptr;
    Dwarf_Die entry{};
    while (dwarf_ &&
           libdw().dwarf_get_units(dwarf_.get(), unit, &unit, nullptr, nullptr, &entry, nullptr) == 0) {
        if (libdw().dwarf_haspc(&entry, address.offset) > 0) {
            return frames_in(entry, address);
        }
    }
    return {{.address = address}};
}

} // namespace tapline::platform

#else

namespace tapline::platform {

DebugInformation::DebugInformation(const File& /*library*/) {}

std::vector<StackFrame> DebugInformation::frames_at(const CodeAddress& address) const {
    return {{.address = address}};
}

} // namespace tapline::platform

#endif
