#include "platform/file.hpp"

#include <tapline/core/error.hpp>
#include <tapline/io/scratch_folder.hpp>

namespace tapline {

ScratchFolder::ScratchFolder() : path_(platform::make_temporary_folder()) {
    if (path_.empty()) {
        throw Error(ErrorCode::file_unwritable,
                    "cannot make a temporary folder; set TMPDIR to a folder that can be written");
    }
}

ScratchFolder::~ScratchFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
}

} // namespace tapline
