#include "text/section_reader.hpp"
#include "workspace.hpp"

namespace tapline::test {
namespace {

using Reading = Workspace;

TEST_F(Reading, AKeyThatIsNotDescribedCannotBeRead) {
    write("a.yaml", "{known: 1, secret: 2}");
    harness::Diagnostics diagnostics(path("a.yaml"));
    const harness::YamlDocument document(path("a.yaml"), diagnostics);
    const harness::Shape shape =
        harness::map_of({{"known", "A number", harness::scalar(FieldKind::integer)}});
    const harness::SectionReader map(*document.root(), shape, "a map", diagnostics);
    EXPECT_EQ(map.get<std::int64_t>("known"), 1);
    EXPECT_THROW(map.get<std::int64_t>("secret"), std::logic_error);
    EXPECT_THROW(map.find("secret"), std::logic_error);
    map.finish();
    EXPECT_THAT(diagnostics.sorted(), ElementsAre(testing::Field(&harness::Diagnostic::message,
                                                                 HasSubstr("unknown key 'secret'"))));
}

} // namespace
} // namespace tapline::test
