namespace GridResilience.Cli;

internal static class ExitCode
{
    public const int Done = 0;
    public const int Defect = 1;
    public const int BadInput = 2;

    /// <summary>The input is sound, and the answer is no.</summary>
    public const int No = 3;

    /// <summary>What a shell reports for Ctrl+C.</summary>
    public const int Interrupted = 130;
}
