namespace GridResilience.Networks;

internal static class Limits
{
    /// <exception cref="InputException">The option is given, and is not a number within the limits.</exception>
    public static void Require(string option, double? value, double least, double most)
    {
        if (value is { } given && !(given >= least && given <= most))
            throw new InputException(Invariant($"{option} is {given}. Give a value from {least:g6} to {most:g6}."));
    }
}
