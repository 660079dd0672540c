function words = caption(study, cut, inputs)
    % CAPTION  Says where a slice along some inputs lies.
    parts = {};
    for j = setdiff(1:study.Shape.D, inputs)
        value = sprintf('%.4g', cut.Anchor(j));
        labels = study.Shape.Labels{j};
        if ~isempty(labels)
            value = labels{cut.Anchor(j) + 1};
        end
        parts{end + 1} = [study.Names{j} ' = ' value]; %#ok<AGROW>
    end
    words = '';
    if ~isempty(parts)
        words = ['at ' strjoin(parts, ', ')];
    end
end
