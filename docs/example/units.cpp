#include "units.hpp"

#include <tapline/hosts/module.hpp>

TAPLINE_MODULE(registry) {
    registry.add(echo_units());
}
