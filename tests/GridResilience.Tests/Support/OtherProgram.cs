using System.Diagnostics;

namespace GridResilience.Tests.Support;

/// <summary>Programs from Debian that judge results.</summary>
internal static class OtherProgram
{
    /// <summary>What the program prints. The test is skipped if it is not installed.</summary>
    public static string Output(string name, string input, params string[] args)
    {
        var path = "/usr/bin/" + name;
        Prerequisite.Require(File.Exists(path), $"Debian's {name} is not installed.");
        using var process = Process.Start(new ProcessStartInfo(path, args)
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        })!;
        var (output, errors) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        process.StandardInput.Write(input);
        process.StandardInput.Close();
        process.WaitForExit();
        Assert.True(process.ExitCode == 0, errors.Result);
        return output.Result;
    }
}
