using GridResilience.Matpower.Values;

namespace GridResilience.Matpower.Script;

/// <summary>
/// Carries out statements. What cannot be worked out spoils only the variables that it might have set, so a file may do what it
/// likes in fields that the grid does not need. A statement that could change any variable is an error at once.
/// </summary>
internal sealed class Interpreter
{
    // Throwing is slow, and a loop must not be able to do it without end.
    private const int FaultSteps = 20_000;

    private readonly Frame _frame;
    private readonly Evaluator _evaluator;
    private readonly Assigner _assigner;

    public Interpreter(Frame frame)
    {
        (_frame, _evaluator) = (frame, new Evaluator(frame));
        _assigner = new Assigner(frame, _evaluator);
    }

    /// <summary>The offset of the statement in hand.</summary>
    public int At { get; private set; }

    private Budget Budget => _frame.Budget;

    public Flow Run(List<Statement> statements)
    {
        Budget.RequireStack();
        foreach (var statement in statements)
        {
            At = statement.At;
            Budget.Spend(Budget.OperationSteps);
            _frame.ReleaseGarbage();
            if (Attempt(statement) is not Flow.Next and var flow) return flow;
        }
        return Flow.Next;
    }

    private Flow Attempt(Statement statement)
    {
        ValueException cause;
        try
        {
            return Run(statement);
        }
        catch (ValueException fault)
        {
            _frame.Locate(cause = fault, statement.At);
        }
        Budget.Spend(FaultSteps);
        Spoil(statement, cause, inLoop: false);
        return Flow.Next;
    }

    private Flow Run(Statement statement)
    {
        switch (statement)
        {
            case Choice choice: return Chosen(choice) is { } clause ? Run(clause.Body) : Flow.Next;
            case ForLoop loop: return Run(loop);
            case WhileLoop loop: return Run(loop);
            case Jump jump: return jump.Flow;
            case Assignment assignment: Run(assignment); break;
            case Deletion deletion: _assigner.Assign(deletion.Target, null); break;
            case BareExpression { Value: Reference call } when !IsIdle(call): Commands.Run(call, _frame, _evaluator); break;
        }
        return Flow.Next;
    }

    private bool IsIdle(Reference bare) => _frame.Variables.Fields.ContainsKey(bare.Name) || Commands.ChangesNothing(bare.Name);

    private void Run(Assignment assignment)
    {
        var values = _evaluator.EvaluateAll(assignment.Value, assignment.Targets.Length);
        if (values.Length < assignment.Targets.Length)
            throw new ValueException(
                Invariant($"this gives {values.Length} values for {assignment.Targets.Length} names. Remove the spare names."));
        // All are marked first, since one may be the variable that an earlier target changes.
        foreach (var value in values) value.Shared();
        for (var i = 0; i < assignment.Targets.Length; i++)
        {
            Budget.Spend(Budget.OperationSteps);
            if (assignment.Targets[i] is { } target) _assigner.Assign(target, values[i]);
        }
    }

    private Clause? Chosen(Choice choice)
    {
        var subject = choice.Subject is null ? null : _evaluator.Evaluate(choice.Subject).AsMatrix();
        return choice.Clauses.Find(clause =>
        {
            Budget.Spend(Budget.OperationSteps);
            return clause.Test is null
                || (subject is null ? _evaluator.Holds(clause.Test) : Matches(subject, _evaluator.Evaluate(clause.Test)));
        });
    }

    private bool Matches(Matrix subject, Value label) => Array.Exists(
        label is CellArray labels ? labels.InColumnOrder(Budget) : [label],
        one => one.AsMatrix() is var candidate && candidate.IsText == subject.IsText && candidate.SameAs(subject, Budget));

    private Flow Run(ForLoop loop)
    {
        var values = _evaluator.Evaluate(loop.Values).Known().Shared();
        var array = values as ArrayValue ?? throw ValueException.Unsupported("a loop over a struct");
        if (array.Count == 0) _frame.Variables.Set(loop.Variable, Matrix.Empty(), Budget);
        for (var column = 1; array.Count > 0 && column <= array.Columns; column++)
        {
            Budget.Spend(2 * Budget.OperationSteps);
            _frame.ReleaseGarbage();
            List<Value?> at = [null, Matrix.Of(column)];
            _frame.Variables.Set(loop.Variable,
                array is CellArray cells ? Indexing.Read(cells, at, Budget) : Indexing.Read((Matrix)array, at, Budget), Budget);
            if (Run(loop.Body) is (Flow.Break or Flow.Return) and var flow) return flow == Flow.Return ? flow : Flow.Next;
        }
        return Flow.Next;
    }

    private Flow Run(WhileLoop loop)
    {
        while (_evaluator.Holds(loop.Test))
        {
            Budget.Spend(Budget.OperationSteps);
            _frame.ReleaseGarbage();
            if (Run(loop.Body) is (Flow.Break or Flow.Return) and var flow) return flow == Flow.Return ? flow : Flow.Next;
        }
        return Flow.Next;
    }

    // It is not known whether the statement ran, nor how often.
    private void Spoil(Statement statement, ValueException cause, bool inLoop)
    {
        Budget.Spend(Budget.OperationSteps);
        switch (statement)
        {
            case Assignment assignment:
                foreach (var target in assignment.Targets.OfType<Reference>()) _assigner.Spoil(target, cause);
                break;
            case Deletion deletion: _assigner.Spoil(deletion.Target, cause); break;
            case Choice choice:
                foreach (var inner in choice.Clauses.SelectMany(clause => clause.Body)) Spoil(inner, cause, inLoop);
                break;
            case WhileLoop loop: loop.Body.ForEach(inner => Spoil(inner, cause, inLoop: true)); break;
            case ForLoop loop:
                _assigner.Spoil(new Reference(loop.At, loop.Variable, []), cause);
                loop.Body.ForEach(inner => Spoil(inner, cause, inLoop: true));
                break;
            case Jump { Flow: not Flow.Return } when inLoop: break;
            case BareExpression bare when bare.Value is not Reference call || IsIdle(call): break;
            default: throw cause.AsInput(_frame.File.Source.Name);
        }
    }
}
