#include <tapline/core/error.hpp>
#include <tapline/io/scratch_folder.hpp>

#include <cstdlib>

namespace tapline {

ScratchFolder::ScratchFolder() {
    std::error_code error;
    std::string name =
        std::filesystem::absolute(std::filesystem::temp_directory_path(error) / "tapline-XXXXXX");
    if (error || ::mkdtemp(name.data()) == nullptr) {
        throw Error(ErrorCode::file_unwritable,
                    "cannot make a temporary folder; set TMPDIR to a folder that can be written");
    }
    path_ = name;
}

ScratchFolder::~ScratchFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
}

} // namespace tapline
