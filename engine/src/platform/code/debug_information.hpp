#pragma once

#include "platform/file.hpp"
#include "platform/symbols.hpp"

struct Dwarf;

namespace tapline::platform {

/// The DWARF data in a library's file, which libdw reads.
class DebugInformation {
public:
    /// The file must outlive this.
    explicit DebugInformation(const File& library);

    /// The functions that were inlined at the address, from the innermost and with mangled names, and then
    /// the one that holds them, without a name. That one is there even if there is no DWARF data or no libdw.
    std::vector<StackFrame> frames_at(const CodeAddress& address) const;

private:
    std::shared_ptr<Dwarf> dwarf_;
};

} // namespace tapline::platform
