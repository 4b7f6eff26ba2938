#include "hosts/code_library.hpp"

#include <tapline/hosts/hosts.hpp>
#include <tapline/hosts/module.hpp>

#include <fmt/format.h>

namespace tapline {

void add_module(Registry& registry, const std::filesystem::path& library) {
    const CodeLibrary module(library);
    auto* const abi = module.find<const char*()>("tapline_module_abi");
    auto* const add = module.find<void(Registry&)>("tapline_module_add");
    if (abi == nullptr || add == nullptr) {
        throw Error(ErrorCode::load_failed,
                    fmt::format("'{}' is not a module; give it a `TAPLINE_MODULE(registry) {{ ... }}`",
                                library.string()));
    }
    if (std::string_view{abi()} != TAPLINE_MODULE_ABI) {
        throw Error(ErrorCode::load_failed,
                    fmt::format("'{}' was built for {}, and this is {}; build it again", library.string(),
                                abi(), TAPLINE_MODULE_ABI));
    }
    const std::size_t known = registry.types().size();
    add(registry);
    const std::vector<std::string> types = registry.types();
    for (std::size_t index = known; index < types.size(); ++index) {
        registry.set_source(types[index],
                            {.kind = UnitSource::Kind::module, .module = std::filesystem::absolute(library)});
    }
}

} // namespace tapline
