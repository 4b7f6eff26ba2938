#include "isolation/serve_unit.hpp"

int main() {
    return tapline::serve_unit();
}
