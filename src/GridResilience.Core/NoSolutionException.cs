namespace GridResilience;

/// <summary>The input is sound and the answer is no: the power flow diverges, or no design meets the conditions.</summary>
/// <param name="message">Text for the user, with what to try instead.</param>
public sealed class NoSolutionException(string message) : Exception(message);
