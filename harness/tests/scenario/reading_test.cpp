#include "scenario/read/load_scenario.hpp"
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

TEST_F(Reading, ATextIsPreparedAsTheFileThatItStandsFor) {
    write_wav(path("sounds/three.wav"), {{1, 2, 3}});
    write("a.yaml",
          "{tapline: 1, matrix: {name: [one, three]}, nodes: {f: {type: file, path: '${name}.wav'}},"
          " connect: f -> output}");
    harness::Diagnostics diagnostics(path("a.yaml"));
    harness::ScenarioText text(path("a.yaml"), diagnostics);
    text.substitute(text.cases().back());
    const auto prepared = harness::prepare_scenario(text, path("sounds/absent.yaml"), {}, diagnostics);
    ASSERT_TRUE(prepared.has_value());
    EXPECT_EQ(prepared->length, 3);
    EXPECT_EQ(prepared->scenario.file, path("sounds/absent.yaml"));
}

} // namespace
} // namespace tapline::test
