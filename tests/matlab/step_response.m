function y = step_response(X)
    % STEP_RESPONSE  The function step of support.py.
    y = X(:, 2);
    y(X(:, 1) + X(:, 2) > 1) = 2;
    y = y + X(:, 1) .* X(:, 1);
end
