function input = Fidelity(labels, costs)
    % FIDELITY  The level of the solver: two to five LABELS, with the COSTS of a run. See palc.Study.
    %   It is written as a palc.Choice is. Answers are about the last level, and a point to predict at may leave it out.
    input = palc.Choice(labels);
    costs = palc.internal.numbers('costs', costs, input.Bounds(2) + 1);
    input.Kind = ['fidelity' sprintf(' %.17g', costs) input.Kind(numel('choice') + 1:end)];
end
