namespace NomaTestbed.EndToEnd.Tests;

public class PythonPackageTests
{
    [SkippableFact]
    public async Task The_packages_own_tests_pass_against_the_built_tool()
    {
        var python = OutsidePrograms.RequirePython("numpy", "pandas");
        var environment = new Dictionary<string, string>
        {
            ["NOMA"] = Noma.Executable,
            ["PYTHONPATH"] = Repository.PathOf("python/src"),
        };
        using var tests = new ChildProcess(python, ["-m", "unittest", "discover", Repository.PathOf("python/tests")], environment);

        Assert.Matches(@"Ran [1-9]\d* tests", (await tests.WaitAsync()).Expect(0).Errors);
    }
}
