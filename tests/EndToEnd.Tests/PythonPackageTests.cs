namespace NomaTestbed.EndToEnd.Tests;

public class PythonPackageTests
{
    [SkippableFact]
    public async Task The_packages_own_tests_pass_against_the_built_tool()
    {
        var python = OutsidePrograms.RequirePython("numpy", "pandas");
        using var tests =
            new ChildProcess(python, ["-m", "unittest", "discover", Repository.PathOf("python/tests")], Noma.ForPython);

        Assert.Matches(@"Ran [1-9]\d* tests", (await tests.WaitAsync()).Expect(0).Errors);
    }
}
