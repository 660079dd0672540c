function labelAxis(ax, letter, study, input)
    % LABELAXIS  Gives the axis 'X' or 'Y' an input's name, its scale and its labels.
    set(get(ax, [letter 'Label']), 'String', study.Names{input}, 'Interpreter', 'none');
    if study.LogInputs(input)
        set(ax, [letter 'Scale'], 'log');
    end
    labels = study.Shape.Labels{input};
    if ~isempty(labels)
        set(ax, [letter 'Tick'], 0:numel(labels) - 1, [letter 'TickLabel'], labels, 'TickLabelInterpreter', 'none', ...
            [letter 'Lim'], [0, numel(labels)] - 0.5);
    end
end
